"""Bytes to Document: one reader per file type, then one layout stage. Does no arithmetic on figures."""
