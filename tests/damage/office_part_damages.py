"""Damages to what an office document holds beside its text and cells."""

from tests.damage.office_edits import (
    META,
    drop,
    element,
    exchange,
    first,
    flip_bit,
    holder,
    repacking,
    replace,
)
from tests.damage.office_sources import MACRO, REGISTER, SOUNDINGS
from tests.damage.suite import Damages
from tests.support.compound import compound, tree_of

DAMAGES = Damages()


@DAMAGES.to("metadata", "doc")
@repacking
def two_digits_of_the_title_swapped(parts, chance):
    replace(parts, "dues 1987", "dues 1978", META)


@DAMAGES.to("metadata", "doc")
@repacking
def subject_and_description_change_places(parts, chance):
    exchange(parts, "Accounts", "Second copy", META)


@DAMAGES.to("metadata", "xls")
@repacking
def created_a_minute_later(parts, chance):
    replace(parts, "1999-01-02T03:04", "1999-01-02T03:05", META)


@DAMAGES.to("metadata", "ppt")
@repacking
def one_digit_of_a_custom_property(parts, chance):
    replace(parts, "HD 4/17", f"HD 4/1{chance.randrange(7)}", META)


@DAMAGES.to("metadata", "rtf")
@repacking
def company_shortened(parts, chance):
    replace(parts, "Harbour board", "Harbour", META)


@DAMAGES.to("macros", "doc")
@repacking
def one_bit_of_a_macro(parts, chance):
    flip_bit(parts, MACRO, chance)


@DAMAGES.to("macros", "doc")
@repacking
def part_with_the_macro_dropped(parts, chance):
    drop(parts, holder(parts, MACRO))


@DAMAGES.to("macros", "doc")
@repacking
def module_renamed_in_the_project(parts, chance):
    replace(parts, "Module=Dues", "Module=Duty", holder(parts, b"Module=Dues"))


def embedded_object(parts):
    return first(parts, r'(?<=<draw:object-ole xlink:href="\./)[^"]+')


@DAMAGES.to("embedded objects", "doc")
@repacking
def one_digit_of_an_object(parts, chance):
    name = embedded_object(parts)
    parts[name] = parts[name].replace(SOUNDINGS, SOUNDINGS.replace(b"3.95", b"3.96"))


@DAMAGES.to("embedded objects", "doc")
@repacking
def one_stream_of_an_object_dropped(parts, chance):
    streams = tree_of(parts[embedded_object(parts)])
    del streams["Scale"]
    parts[embedded_object(parts)] = compound(streams)


@DAMAGES.to("embedded objects", "doc")
@repacking
def object_still_packed_but_only_its_picture_shown(parts, chance):
    replace(parts, first(parts, "<draw:object-ole [^>]*/>"), "")


@DAMAGES.to("embedded objects", "doc")
@repacking
def frame_of_an_object_dropped(parts, chance):
    replace(parts, element(parts, "draw:frame", "draw:object-ole"), "")


@DAMAGES.to("other parts", "doc")
@repacking
def one_bit_of_an_unknown_stream(parts, chance):
    flip_bit(parts, REGISTER, chance)


@DAMAGES.to("other parts", "doc")
@repacking
def unknown_stream_dropped(parts, chance):
    drop(parts, holder(parts, REGISTER))


@DAMAGES.to("other parts", "doc")
@repacking
def unknown_stream_cut_short(parts, chance):
    name = holder(parts, REGISTER)
    parts[name] = parts[name].replace(REGISTER, REGISTER[:-1])


@DAMAGES.to("carried parts", "doc", or_named=["other parts"])
@repacking
def one_bit_of_the_carried_formatting(parts, chance):
    flip_bit(parts, parts["Carried/1Table.bin"], chance)


@DAMAGES.to("carried parts", "xls", or_named=["other parts"])
@repacking
def carried_workbook_one_byte_shorter(parts, chance):
    parts["Carried/Workbook.bin"] = parts["Carried/Workbook.bin"][:-1]


@DAMAGES.to("carried parts", "rtf", or_named=["other parts"])
@repacking
def font_renamed_in_the_carried_document(parts, chance):
    replace(parts, "Times New Roman", "Times Old Roman", "Carried/document.bin")
