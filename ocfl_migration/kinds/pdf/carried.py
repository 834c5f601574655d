"""Where a PDF holds the parts of its source that PDF/A has no place for: see `spec/carried/pdf.md`."""

from enum import StrEnum

#: Our key in the catalog's PieceInfo. Its value's /Private dictionary has the keys of `Part`.
PIECE_INFO_KEY = "/OCFLMigration"


class Part(StrEnum):
    """The keys of the private dictionary."""

    #: Streams.
    XMP = "/XMP"
    LEADING_BYTES = "/LeadingBytes"
    TRAILING_BYTES = "/TrailingBytes"
    #: The document information dictionary.
    INFORMATION = "/Info"
    #: An array of dictionaries. Each has the /Value that a /Key had in the dictionary /From.
    ENTRIES = "/Entries"
    #: An array of streams, each with a /Name: the parts of a source that is no PDF.
    SOURCE_PARTS = "/SourceParts"


class ImagePart(StrEnum):
    """What the source parts hold of an image that has become a page."""

    EXIF = "Exif"
    XMP = "XMP"
    IPTC = "IPTC"
    RESOURCES = "Photoshop resources"
    #: A ZIP archive, as TIFF and PNG outputs have it.
    OTHERS = "other parts"

    def name_for(self, page_number: int) -> str:
        """Its name among the source parts."""
        return f"{self} of page {page_number}"


def place_of(part: Part) -> str:
    """Where the part lies, for a record."""
    return f"/PieceInfo{PIECE_INFO_KEY}/Private{part}"
