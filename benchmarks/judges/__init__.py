"""Outputs of real files, judged by tools that the checks of their kind do not use."""
