"""`odf` and `office-pdfa`: LibreOffice converts, and what it alters or drops is put back."""
