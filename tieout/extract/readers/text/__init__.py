"""Text files, whether typed, exported or converted from a PDF."""
