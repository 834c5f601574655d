"""Readers for file formats, shared by the converters and the verification. They run in worker processes."""
