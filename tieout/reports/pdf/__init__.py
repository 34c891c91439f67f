"""The marked PDF."""
