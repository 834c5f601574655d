"""Damages to the PDF of a document or a presentation, made with pypdf."""

from tests.damage.pdf_edits import put, replace, rewriting, swap
from tests.damage.suite import Damages

DAMAGES = Damages()


@DAMAGES.to("text", "printed ppt")
@rewriting
def two_slides_printed_in_another_order(pdf, chance):
    swap(pdf.root_object["/Pages"]["/Kids"], 1, 2)


@DAMAGES.to("slides", "printed ppt")
@rewriting
def blank_slide_not_printed(pdf, chance):
    pdf.remove_page(3)


@DAMAGES.to("links", "printed rtf")
@rewriting
def fragment_gone_from_a_printed_link(pdf, chance):
    put(pdf.pages[0]["/Annots"][0]["/A"], URI="https://example.org/pilot")


@DAMAGES.to("metadata", "printed rtf")
@rewriting
def one_digit_of_the_printed_title(pdf, chance):
    pdf.add_metadata({"/Title": "Tide table 1988"})
    replace(pdf.root_object["/Metadata"], b"Tide table 1987", b"Tide table 1988")
