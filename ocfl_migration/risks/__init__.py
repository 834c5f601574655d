"""How much at risk a format is, and what an archive holds of each."""
