"""Damages to what a PDF holds beside its pages' content."""

from pypdf.generic import ByteStringObject

from tests.damage.pdf_edits import (
    annotation,
    annotations,
    attachment,
    elements,
    flip_bit,
    put,
    redraw,
    replace,
    rewriting,
    swap,
)
from tests.damage.suite import Damages

DAMAGES = Damages()


@DAMAGES.to("links", "report")
@rewriting
def one_digit_of_an_address(pdf, chance):
    put(annotation(pdf, "web")["/A"], URI=f"https://example.org/tariff?year=198{chance.randrange(7)}")


@DAMAGES.to("links", "report")
@rewriting
def two_links_change_places(pdf, chance):
    web, jump = annotation(pdf, "web"), annotation(pdf, "jump")
    first, second = web["/Rect"], jump["/Rect"]
    put(web, Rect=second)
    put(jump, Rect=first)


@DAMAGES.to("links", "report")
@rewriting
def link_opens_lower_on_its_page(pdf, chance):
    put(annotation(pdf, "jump"), Dest=[pdf.pages[0].indirect_reference, "/XYZ", 20, 100, 0])


@DAMAGES.to("links", "report")
@rewriting
def named_destination_on_another_page(pdf, chance):
    pdf.root_object["/Names"]["/Dests"]["/Names"][1].get_object()[0] = pdf.pages[2].indirect_reference


@DAMAGES.to("annotations", "report")
@rewriting
def one_digit_of_a_comment(pdf, chance):
    put(annotation(pdf, "note"), Contents=f"Short by 3.{chance.randrange(5)}%")


@DAMAGES.to("annotations", "report")
@rewriting
def authors_swapped(pdf, chance):
    put(annotation(pdf, "note"), T="Treasury")
    put(annotation(pdf, "square"), T="Audit")


@DAMAGES.to("annotations", "report")
@rewriting
def comment_a_second_later(pdf, chance):
    put(annotation(pdf, "note"), M="D:19990102030406Z")


@DAMAGES.to("annotations", "report")
@rewriting
def comments_in_another_order(pdf, chance):
    swap(annotations(pdf), 2, 3)


@DAMAGES.to("annotations", "report")
@rewriting
def comment_locked(pdf, chance):
    put(annotation(pdf, "square"), F=4 | 128)


@DAMAGES.to("forms", "report")
@rewriting
def sign_of_a_value(pdf, chance):
    put(annotation(pdf, "amount"), V="120.50")


@DAMAGES.to("forms", "report")
@rewriting
def inherited_length_limit_dropped(pdf, chance):
    del annotation(pdf, "amount")["/Parent"]["/MaxLen"]


@DAMAGES.to("forms", "report")
@rewriting
def parent_of_a_field_renamed(pdf, chance):
    put(annotation(pdf, "amount")["/Parent"], T="accounts")


@DAMAGES.to("forms", "report", or_named=["appearance"])
@rewriting
def field_shows_another_value(pdf, chance):
    replace(annotation(pdf, "amount")["/AP"]["/N"], b"120.50", b"120.60")


@DAMAGES.to("bookmarks", "report")
@rewriting
def point_gone_from_a_title(pdf, chance):
    put(pdf.root_object["/Outlines"]["/First"]["/First"], Title="11 Balance")


@DAMAGES.to("bookmarks", "report")
@rewriting
def bookmark_to_the_next_page(pdf, chance):
    put(pdf.root_object["/Outlines"]["/Last"], Dest=[pdf.pages[2].indirect_reference, "/Fit"])


@DAMAGES.to("bookmarks", "report")
@rewriting
def bookmark_no_longer_bold(pdf, chance):
    del pdf.root_object["/Outlines"]["/First"]["/F"]


@DAMAGES.to("bookmarks", "report")
@rewriting
def bookmark_a_level_higher(pdf, chance):
    outline = pdf.root_object["/Outlines"]
    first, last = outline.raw_get("/First"), outline.raw_get("/Last")
    child = first.get_object().pop("/First")
    del first.get_object()["/Last"], first.get_object()["/Count"]
    put(child, Parent=outline.indirect_reference, Prev=first, Next=last)
    put(first, Next=child)
    put(last, Prev=child)


@DAMAGES.to("attachments", "report")
@rewriting
def one_bit_of_an_attachment(pdf, chance):
    flip_bit(attachment(pdf)["/EF"]["/F"], chance.randrange(24))


@DAMAGES.to("attachments", "report")
@rewriting
def description_dropped(pdf, chance):
    del attachment(pdf)["/Desc"]


@DAMAGES.to("attachments", "report")
@rewriting
def another_media_type(pdf, chance):
    put(attachment(pdf)["/EF"]["/F"], Subtype="/text/plain")


@DAMAGES.to("attachments", "report")
@rewriting
def attachment_a_day_later(pdf, chance):
    put(attachment(pdf)["/EF"]["/F"]["/Params"], ModDate="D:19980103030405Z")


@DAMAGES.to("tags", "report")
@rewriting
def one_digit_of_an_alternative_text(pdf, chance):
    put(elements(pdf)[2], Alt=f"Plan of quay {chance.randrange(4)}")


@DAMAGES.to("tags", "report")
@rewriting
def reading_order_changed(pdf, chance):
    swap(elements(pdf))


@DAMAGES.to("tags", "report")
@rewriting
def role_mapped_to_another_type(pdf, chance):
    put(pdf.root_object["/StructTreeRoot"]["/RoleMap"], Entry="/Note")


@DAMAGES.to("tags", "report")
@rewriting
def content_loses_its_mark(pdf, chance):
    redraw(pdf, b"/P <</MCID 1>> BDC", b"/Artifact BMC")


@DAMAGES.to("layers", "report")
@rewriting
def layer_renamed(pdf, chance):
    put(chance.choice(pdf.root_object["/OCProperties"]["/OCGs"]), Name="Quay")


@DAMAGES.to("layers", "report")
@rewriting
def hidden_layer_shown(pdf, chance):
    put(pdf.root_object["/OCProperties"]["/D"], OFF=[])


@DAMAGES.to("layers", "report")
@rewriting
def layers_in_another_order(pdf, chance):
    swap(pdf.root_object["/OCProperties"]["/D"]["/Order"])


@DAMAGES.to("layers", "report")
@rewriting
def content_taken_out_of_its_layer(pdf, chance):
    redraw(pdf, b"/OC /Shown BDC 20 20 10 10 re f EMC", b"20 20 10 10 re f")


@DAMAGES.to("layers", "report", or_named=["appearance"])
@rewriting
def content_of_a_hidden_layer_dropped(pdf, chance):
    redraw(pdf, b"40 20 10 10 re f", b"")


@DAMAGES.to("page labels", "report")
@rewriting
def numbering_starts_one_later(pdf, chance):
    put(pdf.root_object["/PageLabels"]["/Nums"][3], St=8)


@DAMAGES.to("page labels", "report")
@rewriting
def roman_numeral_in_capitals(pdf, chance):
    put(pdf.root_object["/PageLabels"]["/Nums"][1], S="/R")


@DAMAGES.to("page labels", "report")
@rewriting
def hyphen_gone_from_a_prefix(pdf, chance):
    put(pdf.root_object["/PageLabels"]["/Nums"][3], P="A")


@DAMAGES.to("scripts", "scripted")
@rewriting
def one_digit_of_a_script(pdf, chance):
    put(pdf.root_object["/Names"]["/JavaScript"]["/Names"][1], JS=f"var rate = 0.{chance.randrange(5)};")


@DAMAGES.to("scripts", "scripted")
@rewriting
def script_runs_on_closing(pdf, chance):
    triggers = pdf.pages[0]["/AA"]
    put(triggers, C=triggers.pop("/O"))


@DAMAGES.to("scripts", "scripted")
@rewriting
def opening_script_dropped(pdf, chance):
    del pdf.root_object["/OpenAction"]


@DAMAGES.to("scripts", "scripted")
@rewriting
def script_added(pdf, chance):
    put(pdf.root_object, AA={"/WP": {"/S": "/JavaScript", "/JS": "printed = true;"}})


@DAMAGES.to("signatures", "signed")
@rewriting
def signature_dropped(pdf, chance):
    pdf.root_object["/AcroForm"]["/Fields"][0].get_object().pop("/V", None)
    put(pdf.root_object["/AcroForm"], SigFlags=0)


@DAMAGES.to("signatures", "signed")
@rewriting
def signature_zeroed(pdf, chance):
    put(
        pdf.root_object["/AcroForm"]["/Fields"][0],
        V={"/Type": "/Sig", "/Contents": ByteStringObject(bytes(7))},
    )


@DAMAGES.to("signatures", "signed")
@rewriting
def signature_field_dropped(pdf, chance):
    del pdf.root_object["/AcroForm"], pdf.pages[0]["/Annots"]
