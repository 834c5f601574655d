"""Readers of office documents, for the converters and the comparisons."""
