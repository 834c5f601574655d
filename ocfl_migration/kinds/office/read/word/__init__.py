"""Word before OOXML, and Windows Write. The names are those of [MS-DOC]."""
