"""The loop over many objects, for `run` and for `check`, and the ledger that outlasts a run."""
