"""PDFs, by PDFium: `pages` is the way in, `words` has what a page's fonts say, and `text` what a person sees of it."""
