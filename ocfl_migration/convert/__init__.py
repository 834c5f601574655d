"""Converters. They work on scratch files, and know nothing of OCFL or of the verification."""
