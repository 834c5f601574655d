"""Places that hold files, one module each. `base.Storage` says what a back end has to do."""
