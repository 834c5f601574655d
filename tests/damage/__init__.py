"""Good outputs, each spoilt a little by tools that our checks do not use. Written from the manual alone."""
