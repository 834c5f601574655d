"""Damages to the text, links, pictures and slides of documents and presentations."""

from PIL import Image

from tests.damage.office_edits import (
    STYLES,
    cover,
    element,
    exchange,
    first,
    picture_name,
    repacking,
    repaint,
    replace,
    span,
)
from tests.damage.office_sources import PLAN, SEAL
from tests.damage.suite import Damages

DAMAGES = Damages()


@DAMAGES.to("text", "doc")
@repacking
def minus_sign_dropped(parts, chance):
    replace(parts, "-1,204.50", "1,204.50")


@DAMAGES.to("text", "doc")
@repacking
def two_words_swapped(parts, chance):
    exchange(parts, "buyer", "seller")


@DAMAGES.to("text", "doc")
@repacking
def word_added(parts, chance):
    replace(parts, "buyer pays", "buyer never pays")


@DAMAGES.to("text", "doc")
@repacking
def paragraph_split(parts, chance):
    replace(parts, "buyer pays", "buyer</text:p><text:p>pays")


@DAMAGES.to("text", "doc")
@repacking
def one_digit_of_a_footnote(parts, chance):
    replace(parts, "3.5%", f"3.{chance.randrange(5)}%")


@DAMAGES.to("text", "doc")
@repacking
def footnote_and_endnote_change_places(parts, chance):
    exchange(parts, "Less 3.5% for cash", "See folio 9")


@DAMAGES.to("text", "doc")
@repacking
def header_and_footer_change_places(parts, chance):
    exchange(parts, "Draft 2", "Quay 4", STYLES)


@DAMAGES.to("text", "doc")
@repacking
def comment_dropped(parts, chance):
    replace(parts, element(parts, "office:annotation", "Checked twice"), "")


@DAMAGES.to("text", "doc")
@repacking
def capital_in_a_text_box(parts, chance):
    replace(parts, "Paid in full", "Paid in Full")


@DAMAGES.to("text", "doc")
@repacking
def word_struck_out(parts, chance):
    replace(parts, 'fo:font-weight="bold"', 'style:text-line-through-style="solid"')


@DAMAGES.to("text", "doc")
@repacking
def comment_by_another_author(parts, chance):
    replace(parts, ">Audit<", ">Treasury<")


@DAMAGES.to("text", "doc")
@repacking
def footnote_moved_to_the_next_paragraph(parts, chance):
    footnote = element(parts, "text:note", "Less 3.5%")
    replace(parts, footnote, "")
    replace(parts, "the seller.", f"the seller.{footnote}")


@DAMAGES.to("text", "doc")
@repacking
def header_switched_off(parts, chance):
    replace(parts, "<style:header>", '<style:header style:display="false">', STYLES)


@DAMAGES.to("text", "doc")
@repacking
def word_hidden_by_a_field(parts, chance):
    hidden = 'text:condition="ooow:1" text:string-value="buyer" text:is-hidden="true"'
    replace(parts, "buyer", f"<text:hidden-text {hidden}>buyer</text:hidden-text>")


@DAMAGES.to("text", "rtf")
@repacking
def ring_gone_from_a_letter(parts, chance):
    replace(parts, "Skåne", "Skane")


@DAMAGES.to("text", "rtf")
@repacking
def digit_moved_to_the_next_cell(parts, chance):
    replace(parts, ">12<", ">1<")
    replace(parts, ">34<", ">234<")


@DAMAGES.to("text", "ppt")
@repacking
def one_digit_of_the_speaker_notes(parts, chance):
    replace(parts, "quay 4", f"quay {chance.randrange(4)}")


@DAMAGES.to("text", "ppt")
@repacking
def text_of_two_slides_changes_places(parts, chance):
    exchange(parts, "Outlook", "Reserve figures")


@DAMAGES.to("text", "ppt")
@repacking
def speaker_notes_shown_on_the_slide(parts, chance):
    exchange(parts, "Dues fell by 3.5%", "Mention quay 4")


@DAMAGES.to("slides", "ppt")
@repacking
def blank_slide_dropped(parts, chance):
    replace(parts, element(parts, "draw:page", 'draw:name="page4"'), "")


@DAMAGES.to("slides", "ppt")
@repacking
def blank_slide_added(parts, chance):
    blank = element(parts, "draw:page", 'draw:name="page4"')
    replace(parts, blank, blank + blank.replace("page4", "page5"))


@DAMAGES.to("slides", "ppt")
@repacking
def hidden_slide_shown(parts, chance):
    replace(parts, 'presentation:visibility="hidden"', 'presentation:visibility="visible"')


@DAMAGES.to("slides", "ppt")
@repacking
def another_slide_hidden(parts, chance):
    shown, hidden = (first(parts, rf'(?<="page{number}" )draw:style-name="\w+"') for number in (2, 3))
    replace(parts, f'"page2" {shown}', f'"page2" {hidden}')
    replace(parts, f'"page3" {hidden}', f'"page3" {shown}')


@DAMAGES.to("links", "doc")
@repacking
def targets_of_two_links_swapped(parts, chance):
    exchange(parts, "tariff/1986", "tariff/1987")


@DAMAGES.to("links", "doc")
@repacking
def link_becomes_plain_text(parts, chance):
    replace(parts, element(parts, "text:a", "tariff/1986"), "tariff")


@DAMAGES.to("links", "rtf")
@repacking
def fragment_gone_from_an_address(parts, chance):
    replace(parts, "pilot#tides", "pilot")


@DAMAGES.to("links", "ppt")
@repacking
def one_digit_of_an_address_on_a_slide(parts, chance):
    replace(parts, "tariff/1988", f"tariff/198{chance.randrange(8)}")


@DAMAGES.to("images", "doc")
@repacking
def one_sample_off_by_one(parts, chance):
    def nudged(picture):
        samples = bytearray(picture.tobytes())
        samples[chance.randrange(len(samples))] ^= 1
        return Image.frombytes(picture.mode, picture.size, bytes(samples))

    repaint(parts, PLAN, nudged)


@DAMAGES.to("images", "doc")
@repacking
def picture_still_packed_but_not_shown(parts, chance):
    replace(parts, element(parts, "draw:frame", picture_name(parts, SEAL)), "")


@DAMAGES.to("images", "doc")
@repacking
def one_picture_shown_in_place_of_the_other(parts, chance):
    replace(parts, picture_name(parts, SEAL), picture_name(parts, PLAN))


@DAMAGES.to("images", "rtf")
@repacking
def picture_mirrored(parts, chance):
    repaint(parts, SEAL, lambda picture: picture.transpose(Image.Transpose.FLIP_LEFT_RIGHT))


@DAMAGES.to("images", "ppt")
@repacking
def last_row_of_a_picture_cut_off(parts, chance):
    repaint(parts, PLAN, lambda picture: picture.crop((0, 0, picture.width, picture.height - 1)))


@DAMAGES.to("text", "doc")
@repacking
def words_become_the_date_of_the_day(parts, chance):
    replace(parts, "12 May", "<text:date>12 May</text:date>")


@DAMAGES.to("text", "doc")
@repacking
def header_becomes_the_name_of_the_file(parts, chance):
    replace(parts, "Draft 2", '<text:file-name text:display="full">Draft 2</text:file-name>', STYLES)


@DAMAGES.to("text", "doc")
@repacking
def number_becomes_a_count_of_words(parts, chance):
    replace(parts, "folio 9", "folio <text:word-count>9</text:word-count>")


@DAMAGES.to("text", "doc")
@repacking
def number_becomes_a_reference_to_a_page(parts, chance):
    reference = '<text:bookmark-ref text:reference-format="page" text:ref-name="a">9</text:bookmark-ref>'
    replace(parts, "folio 9", f'folio <text:bookmark text:name="a"/>{reference}')


@DAMAGES.to("text", "doc")
@repacking
def empty_field_added(parts, chance):
    replace(parts, "buyer pays", "buyer <text:title/>pays")


@DAMAGES.to("text", "ppt")
@repacking
def word_on_a_slide_becomes_the_name_of_its_reader(parts, chance):
    replace(parts, "Outlook", "<text:author-name>Outlook</text:author-name>")


@DAMAGES.to("text", "doc")
@repacking
def paragraph_in_a_section_with_a_condition(parts, chance):
    paragraph = element(parts, "text:p", "Nothing else").partition("<text:note ")[0]
    start = '<text:section text:name="s" text:display="condition" text:condition="ooow:1">'
    replace(parts, paragraph, start + paragraph)
    replace(parts, "</office:text>", "</text:section></office:text>")


@DAMAGES.to("text", "doc")
@repacking
def paragraph_hidden_by_a_field(parts, chance):
    replace(parts, "buyer", '<text:hidden-paragraph text:condition="ooow:1" text:is-hidden="true"/>buyer')


@DAMAGES.to("text", "doc")
@repacking
def cell_of_a_table_covered(parts, chance):
    cover(parts, "North")


@DAMAGES.to("text", "rtf")
@repacking
def cell_of_a_table_merged_away(parts, chance):
    span(parts, ">12<")
    cover(parts, ">34<")


@DAMAGES.to("text", "ppt")
@repacking
def shape_with_text_not_displayed(parts, chance):
    shape = element(parts, "draw:custom-shape", "Outlook")
    replace(parts, shape, shape.replace(" ", ' draw:display="none" ', 1))


@DAMAGES.to("text", "ppt")
@repacking
def layer_not_displayed(parts, chance):
    layer = '<draw:layer draw:name="layout"'
    replace(parts, layer, f'{layer} draw:display="none"', STYLES)


@DAMAGES.to("images", "ppt")
@repacking
def picture_only_for_the_printer(parts, chance):
    frame = element(parts, "draw:frame", picture_name(parts, PLAN))
    replace(parts, frame, frame.replace(" ", ' drawooo:display="printer" ', 1))


@DAMAGES.to("images", "ppt")
@repacking
def line_dropped_from_a_slide(parts, chance):
    replace(parts, first(parts, "<draw:line .*?</draw:line>"), "")
