"""Recognises the excess loss exhibits by what their columns mean and how their numbers behave."""
