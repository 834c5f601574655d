"""The configs and record files of NNNN-indexer and NNNN-migration. `spec/` describes them."""
