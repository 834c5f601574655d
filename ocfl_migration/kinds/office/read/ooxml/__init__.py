"""Office Open XML: Microsoft Office since 2007. Names match in any namespace, so Strict reads too."""
