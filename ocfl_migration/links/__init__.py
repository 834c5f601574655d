"""What documents say about other files: finding it, and changing nothing else.

reference, resolve   a place that may name a file, and the file that it leads to
scan, edit, remove   finding and rewriting references, and taking entries out, by a document's syntax
xml, web, listings   the syntaxes: XML; HTML and CSS; checksum lists and BagIt's tag files
ro_crate, mets       the syntaxes that also describe their files; `mets_entries` adds to METS
search               the net under all of these: names and checksums in any of a text's `readings`
"""
