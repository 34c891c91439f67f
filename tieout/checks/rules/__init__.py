"""Rules offer readings of the anatomy. None decides whether to accuse.

The rules that suit any table are here, and those for one subject are in its folder.
"""
