"""One reader for each kind of file, giving the words that a person would see."""
