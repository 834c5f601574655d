"""Before and after a run: format risks, trials, the ledger, and the advisor."""
