"""A text document, workbook or presentation, whichever a package holds."""

from .....errors import needs_password, unreadable
from .....limits import Limits
from ...document import Document
from ..ole import is_ole
from ..package import local_name, read_members
from .package import XmlPart, account_for
from .powerpoint import read_slides
from .word import WordReader


def read_ooxml(data: bytes, limits: Limits) -> Document:
    """The document in the bytes of a package."""
    if is_ole(data):  # an encrypted package lies in an OLE container
        raise needs_password()
    members = read_members(data, limits)
    main = next(XmlPart(members, "").related("officeDocument"), None)
    if main is None:
        raise unreadable("the package has no main part.")
    document = Document(readers=("lxml",))
    if local_name(main.root) == "workbook":
        from .excel import WorkbookReader  # loads openpyxl

        WorkbookReader(document, main).read()
    elif local_name(main.root) == "presentation":
        read_slides(document, main)
    else:
        WordReader(document, main).read()
    account_for(document, members)
    return document
