"""The kinds of exhibit that are known by what their columns mean and how their numbers behave."""
