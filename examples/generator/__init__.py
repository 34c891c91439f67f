"""Writes made-up filings, for the examples, the tests and the benchmarks.

Its arithmetic is its own and imports nothing from tieout, so that it can serve as the known answer.
"""
