"""Reading rules. Every mistake is a `RuleError` that names the file, the line and the remedy."""
