"""Damages to what a PDF's pages show."""

import io

from PIL import Image

from tests.damage.pdf_edits import (
    annotation,
    flip_bit,
    font,
    image,
    put,
    redraw,
    replace,
    replace_glyph,
    rewriting,
    store,
    swap,
)
from tests.damage.suite import Damages

DAMAGES = Damages()


@DAMAGES.to("pages", "report")
@rewriting
def blank_page_dropped(pdf, chance):
    pdf.remove_page(2)


@DAMAGES.to("pages", "report")
@rewriting
def blank_page_added(pdf, chance):
    pdf.add_blank_page()


@DAMAGES.to("pages", "postscript")
@rewriting
def last_page_of_postscript_dropped(pdf, chance):
    pdf.remove_page(1)


@DAMAGES.to("size", "report")
@rewriting
def page_wider_by_just_over_the_tolerance(pdf, chance):
    put(chance.choice(pdf.pages), MediaBox=[0, 0, 200.06, 150])


@DAMAGES.to("size", "report")
@rewriting
def trim_box_dropped(pdf, chance):
    del pdf.pages[0]["/TrimBox"]


@DAMAGES.to("size", "report")
@rewriting
def blank_page_upside_down(pdf, chance):
    put(pdf.pages[2], Rotate=180)


@DAMAGES.to("size", "report")
@rewriting
def unit_doubled(pdf, chance):
    put(chance.choice(pdf.pages), UserUnit=2)


@DAMAGES.to("size", "postscript")
@rewriting
def margin_of_postscript_cropped(pdf, chance):
    put(chance.choice(pdf.pages), CropBox=[0, 0, 199, 150])


@DAMAGES.to("text", "report")
@rewriting
def one_digit(pdf, chance):
    redraw(pdf, b"204.50", b"204.5%d" % chance.randrange(1, 10))


@DAMAGES.to("text", "report")
@rewriting
def two_digits_swapped(pdf, chance):
    redraw(pdf, b"12 May", b"21 May")


@DAMAGES.to("text", "report")
@rewriting
def invisible_letter_changed(pdf, chance):
    redraw(pdf, b"scanned words", b"scanned wards")


@DAMAGES.to("text", "report")
@rewriting
def line_moved_by_just_over_the_tolerance(pdf, chance):
    redraw(pdf, b"20 110 Td", b"20 110.6 Td")


@DAMAGES.to("text", "report")
@rewriting
def heading_in_dark_red(pdf, chance):
    redraw(pdf, b"(Harbour dues) Tj", b"0.1 0 0 rg (Harbour dues) Tj 0 g")


@DAMAGES.to("text", "unembedded")
@rewriting
def minus_sign_dropped_beside_a_stand_in(pdf, chance):
    redraw(pdf, b"-1,204", b" 1,204")


@DAMAGES.to("text", "postscript")
@rewriting
def point_of_postscript_becomes_a_comma(pdf, chance):
    redraw(pdf, b"0.45", b"0,45")


@DAMAGES.to("text", "postscript")
@rewriting
def pages_of_postscript_swapped(pdf, chance):
    swap(pdf.root_object["/Pages"]["/Kids"])


@DAMAGES.to("appearance", "report")
@rewriting
def hairline_dropped(pdf, chance):
    redraw(pdf, b"180 70 l S", b"180 70 l n")


@DAMAGES.to("appearance", "report")
@rewriting
def dot_added(pdf, chance):
    redraw(pdf, b"0.1 w", b"%d 40 0.5 0.5 re f 0.1 w" % chance.randrange(80, 180))


@DAMAGES.to("appearance", "report")
@rewriting
def fill_in_another_shade(pdf, chance):
    redraw(pdf, b"0.2 0.4 0.8 rg", b"0.2 0.45 0.8 rg")


@DAMAGES.to("appearance", "report")
@rewriting
def tick_gone_from_the_state_that_is_not_shown(pdf, chance):
    replace(annotation(pdf, "paid")["/AP"]["/N"]["/Yes"], b"9 9 l S", b"9 9 l n")


@DAMAGES.to("appearance", "report", or_named=["fonts"])
@rewriting
def glyph_of_one_digit_replaced(pdf, chance):
    replace_glyph(font(pdf), "5", "6")


@DAMAGES.to("appearance", "unembedded", or_named=["fonts"])
@rewriting
def glyph_of_one_digit_replaced_in_a_stand_in(pdf, chance):
    replace_glyph(font(pdf), "5", "2")


@DAMAGES.to("appearance", "cyrillic")
@rewriting
def letter_that_pdfium_lacks_replaced_by_a_like_one(pdf, chance):
    replace_glyph(font(pdf), "Ш", "Щ")


@DAMAGES.to("appearance", "cyrillic")
@rewriting
def letter_that_pdfium_lacks_emptied(pdf, chance):
    replace_glyph(font(pdf), "Ш", " ")


@DAMAGES.to("appearance", "cyrillic")
@rewriting
def lone_letter_that_pdfium_lacks_emptied(pdf, chance):
    replace_glyph(font(pdf), "Щ", " ")


@DAMAGES.to("appearance", "bare")
@rewriting
def primaries_swapped_by_a_default_colour_space(pdf, chance):
    blue_green_red = [0.18, 0.07, 0.95, 0.36, 0.72, 0.12, 0.41, 0.21, 0.02]
    space = ["/CalRGB", {"/WhitePoint": [0.95, 1, 1.09], "/Matrix": blue_green_red}]
    put(pdf.pages[0]["/Resources"], ColorSpace={"/DefaultRGB": space})


@DAMAGES.to("appearance", "report", or_named=["other parts"])
@rewriting
def page_blended_in_grey(pdf, chance):
    put(pdf.pages[0], Group={"/S": "/Transparency", "/CS": "/DeviceGray"})


@DAMAGES.to("appearance", "bare", or_named=["annotations"])
@rewriting
def new_appearance_underlines_what_was_struck_out(pdf, chance):
    store(pdf.pages[0]["/Annots"][0]["/AP"]["/N"], b"1 0 0 RG 20 101 m 80 101 l S")


@DAMAGES.to("appearance", "bare", or_named=["forms"])
@rewriting
def new_appearance_of_a_field_in_white(pdf, chance):
    replace(pdf.pages[0]["/Annots"][1]["/AP"]["/N"], b"0 g", b"1 g")


@DAMAGES.to("appearance", "unembedded")
@rewriting
def hairline_dropped_beside_a_stand_in(pdf, chance):
    redraw(pdf, b"180 70 l S", b"180 70 l n")


@DAMAGES.to("appearance", "unembedded")
@rewriting
def minus_sign_painted_over_beside_a_stand_in(pdf, chance):
    redraw(pdf, b"0.1 w", b"1 g 45 110 2.4 4 re f 0.1 w")


@DAMAGES.to("appearance", "postscript")
@rewriting
def hairline_of_postscript_shortened(pdf, chance):
    redraw(pdf, b"1800 700 l", b"1780 700 l")


@DAMAGES.to("images", "report")
@rewriting
def one_sample_off_by_one(pdf, chance):
    flip_bit(image(pdf, "/Plan"), chance.randrange(576))


@DAMAGES.to("images", "report")
@rewriting
def one_sample_of_a_mask_off_by_one(pdf, chance):
    flip_bit(image(pdf, "/Plan")["/SMask"], chance.randrange(192))


@DAMAGES.to("images", "report")
@rewriting
def lowest_of_sixteen_bits(pdf, chance):
    flip_bit(image(pdf, "/Deep"), chance.randrange(1, 384, 2))


@DAMAGES.to("images", "report")
@rewriting
def sixteen_bits_cut_to_eight(pdf, chance):
    deep = image(pdf, "/Deep")
    store(deep, deep.get_data()[::2])
    put(deep, BitsPerComponent=8)


@DAMAGES.to("images", "report")
@rewriting
def photograph_compressed_again(pdf, chance):
    photo, again = image(pdf, "/Photo"), io.BytesIO()
    Image.open(io.BytesIO(photo.get_data())).save(again, "JPEG", quality=98)
    store(photo, again.getvalue())
    put(photo, Filter="/DCTDecode")


@DAMAGES.to("fonts", "plain")
@rewriting
def program_dropped(pdf, chance):
    del font(pdf)["/FontDescriptor"]["/FontFile2"]


@DAMAGES.to("fonts", "plain")
@rewriting
def standard_font_in_place_of_the_embedded_one(pdf, chance):
    del font(pdf)["/FontDescriptor"]
    put(font(pdf), Subtype="/Type1", BaseFont="/Helvetica")


@DAMAGES.to("fonts", "plain")
@rewriting
def program_emptied(pdf, chance):
    store(font(pdf)["/FontDescriptor"]["/FontFile2"], b"")


@DAMAGES.to("independent reading", "report", or_named=["pages"])
@rewriting
def page_tree_counts_one_too_few(pdf, chance):
    put(pdf.root_object["/Pages"], Count=2)


@DAMAGES.to("independent reading", "plain", or_named=["pages"])
@rewriting
def page_tree_counts_one_too_many(pdf, chance):
    put(pdf.root_object["/Pages"], Count=4)


@DAMAGES.to("independent reading", "postscript", or_named=["pages"])
@rewriting
def page_tree_hides_the_last_page_of_postscript(pdf, chance):
    put(pdf.root_object["/Pages"], Count=1)


def add_to_appearance(annotation, *, below=b"", above=b""):
    appearance = annotation.get_object()["/AP"]["/N"]
    store(appearance, b"q %s Q %s %s" % (below, appearance.get_data(), above))


@DAMAGES.to("appearance", "bare")
@rewriting
def new_appearance_of_a_field_gains_a_dash(pdf, chance):
    add_to_appearance(pdf.pages[0]["/Annots"][1], above=b"0 g 40 7 3 0.6 re f")


@DAMAGES.to("appearance", "bare")
@rewriting
def new_appearance_of_a_field_struck_out(pdf, chance):
    add_to_appearance(pdf.pages[0]["/Annots"][1], below=b"0 g 0 7 35 0.6 re f")


@DAMAGES.to("appearance", "noted")
@rewriting
def new_appearance_of_a_note_blanks_out_the_page(pdf, chance):
    add_to_appearance(pdf.pages[0]["/Annots"][0], below=b"1 g 0 0 100 20 re f")


@DAMAGES.to("appearance", "report")
@rewriting
def appearance_of_a_square_filled_with_white(pdf, chance):
    add_to_appearance(annotation(pdf, "square"), below=b"1 g 0 0 20 20 re f")


@DAMAGES.to("other parts", "inked")
@rewriting
def spot_ink_chosen_and_process_inks_used(pdf, chance):
    redraw(pdf, b"1 scn", b"1 scn 0 1 1 0 k")


@DAMAGES.to("other parts", "inked")
@rewriting
def overprint_starts_a_mark_earlier(pdf, chance):
    redraw(pdf, b"1 scn", b"1 scn /Over gs")


@DAMAGES.to("other parts", "inked")
@rewriting
def overprint_ends_before_its_mark(pdf, chance):
    redraw(pdf, b"/Over gs", b"q /Over gs Q")
