"""Our own readers of tables, which both the converter and the comparison use."""
