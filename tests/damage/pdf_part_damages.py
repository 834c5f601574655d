"""Damages to a PDF's metadata, and to the parts that have no property of their own."""

from pypdf.generic import ByteStringObject

from tests.damage.pdf_edits import flip_bit, put, replace, rewriting
from tests.damage.suite import Damages

DAMAGES = Damages()


@DAMAGES.to("metadata", "report")
@rewriting
def one_digit_of_the_rights(pdf, chance):
    replace(pdf.root_object["/Metadata"], b"CC BY 4.0", b"CC BY 3.0")


@DAMAGES.to("metadata", "report")
@rewriting
def dates_in_another_order(pdf, chance):
    xmp = pdf.root_object["/Metadata"]
    replace(xmp, b"1988-04-02", b"1987-03-01")
    replace(xmp, b"1987-03-01", b"1988-04-02")


@DAMAGES.to("metadata", "report")
@rewriting
def value_under_another_key(pdf, chance):
    for _ in ("opening tag", "closing tag"):
        replace(pdf.root_object["/Metadata"], b"dc:contributor", b"dc:publisher")


@DAMAGES.to("metadata", "report")
@rewriting
def title_no_longer_that_of_its_twin(pdf, chance):
    pdf.add_metadata({"/Title": "Harbour dues 1978"})


@DAMAGES.to("metadata", "report")
@rewriting
def one_digit_of_a_custom_key(pdf, chance):
    pdf.add_metadata({"/Shelfmark": "HD 4/18"})


@DAMAGES.to("metadata", "postscript")
@rewriting
def one_digit_of_the_title_of_postscript(pdf, chance):
    pdf.add_metadata({"/Title": "Tide table 1988"})
    replace(pdf.root_object["/Metadata"], b"Tide table 1987", b"Tide table 1988")


@DAMAGES.to("file properties", "report")
@rewriting
def created_in_another_time_zone(pdf, chance):
    pdf.add_metadata({"/CreationDate": "D:19990102030405-01'00'"})
    replace(pdf.root_object["/Metadata"], b"03:04:05+01:00", b"03:04:05-01:00")


@DAMAGES.to("file properties", "report")
@rewriting
def changed_a_year_later(pdf, chance):
    pdf.add_metadata({"/ModDate": "D:20010203040506Z"})
    replace(pdf.root_object["/Metadata"], b"2000-02-03", b"2001-02-03")


@DAMAGES.to("file properties", "report")
@rewriting
def another_version_of_the_creating_program(pdf, chance):
    pdf.add_metadata({"/Creator": "Ledger 2.2"})
    replace(pdf.root_object["/Metadata"], b"Ledger 2.1", b"Ledger 2.2")


@DAMAGES.to("file properties", "report")
@rewriting
def another_identifier(pdf, chance):
    pdf._file_identifiers[0] = ByteStringObject(chance.randbytes(16))


@DAMAGES.to("file properties", "bare")
@rewriting
def date_of_creation_made_up(pdf, chance):
    pdf.add_metadata({"/CreationDate": "D:20010203040506Z"})


@DAMAGES.to("encryption", "report")
@rewriting
def encrypted_with_rc4(pdf, chance):
    pdf.encrypt("", "owner", algorithm="RC4-40")


@DAMAGES.to("encryption", "report")
@rewriting
def encrypted_with_aes(pdf, chance):
    pdf.encrypt("", "owner", algorithm="AES-128")


@DAMAGES.to("encryption", "scripted")
@rewriting
def printing_forbidden(pdf, chance):
    pdf.encrypt("", "owner", permissions_flag=0xFFFFF0C0, algorithm="RC4-128")


@DAMAGES.to("other parts", "report")
@rewriting
def unknown_entry_of_the_catalog_changed(pdf, chance):
    put(pdf.root_object["/ExampleRegister"], Entry=chance.randrange(41))


@DAMAGES.to("other parts", "report")
@rewriting
def unknown_entry_of_a_page_dropped(pdf, chance):
    del pdf.pages[1]["/ExampleBatch"]


@DAMAGES.to("other parts", "report")
@rewriting
def reading_direction_reversed(pdf, chance):
    put(pdf.root_object["/ViewerPreferences"], Direction="/L2R")


@DAMAGES.to("other parts", "report")
@rewriting
def unknown_entry_moved_to_another_page(pdf, chance):
    put(pdf.pages[2], ExampleBatch=pdf.pages[1].pop("/ExampleBatch"))


def carried(pdf):
    return pdf.root_object["/PieceInfo"]["/OCFLMigration"]["/Private"]


@DAMAGES.to("carried parts", "bare", or_named=["other parts"])
@rewriting
def one_bit_of_the_trailing_bytes(pdf, chance):
    flip_bit(carried(pdf)["/TrailingBytes"], chance.randrange(17))


@DAMAGES.to("carried parts", "bare", or_named=["other parts"])
@rewriting
def one_digit_of_a_carried_entry(pdf, chance):
    put(carried(pdf)["/Entries"][0]["/Value"]["/1.3"], F=f"plan-{chance.randrange(4)}.tif")


@DAMAGES.to("carried parts", "bare", or_named=["other parts"])
@rewriting
def carried_entry_said_to_be_of_another_object(pdf, chance):
    put(carried(pdf)["/Entries"][0], From=pdf.pages[0].indirect_reference)


@DAMAGES.to("carried parts", "postscript", or_named=["other parts", "metadata"])
@rewriting
def one_digit_of_the_carried_comments(pdf, chance):
    replace(carried(pdf)["/SourceParts"][0].get_object(), b"Ledger 2.1", b"Ledger 2.2")
