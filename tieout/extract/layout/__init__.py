"""Words into paragraphs, equations and tables, the same for every reader."""
