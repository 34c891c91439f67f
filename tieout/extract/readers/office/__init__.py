"""Workbooks and Word documents, read with no office program."""
