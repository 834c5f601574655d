"""The release, apart from `__init__`, which imports from every layer."""

__version__ = "0.2.0"
