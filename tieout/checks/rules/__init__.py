"""Rules offer readings of the anatomy. None decides whether to accuse."""
