"""Which readings are borne out, the ledger, and the suites that pick its failed rows."""
