"""Keeping what PDF/A has no place for as private data in the catalog, of which PDF/A asks nothing."""

import pikepdf

from ..carried import PIECE_INFO_KEY, Part
from ..read import is_dictionary

#: Private data has to state when it was last changed. This stands in where the document does not say.
_NO_DATE = "D:19700101000000Z"


class Carrier:
    """Adds to a document's private data, which it makes when the first part comes."""

    def __init__(self, document: pikepdf.Pdf) -> None:
        self._document = document
        self._private: pikepdf.Object | None = None
        self._kept: set[tuple[tuple[int, int], str]] = set()
        information = document.trailer.get("/Info")
        date = information.get("/ModDate") if is_dictionary(information) else None
        self._date = date if isinstance(date, pikepdf.String) else pikepdf.String(_NO_DATE)

    def _parts(self) -> pikepdf.Object:
        if self._private is None:
            self._private = self._document.make_indirect(pikepdf.Dictionary())
            root = self._document.Root
            if not is_dictionary(root.get("/PieceInfo")):
                root.PieceInfo = pikepdf.Dictionary()
            self.keep(root.PieceInfo, PIECE_INFO_KEY)  # what an earlier migration carried
            root.PieceInfo[PIECE_INFO_KEY] = pikepdf.Dictionary(
                LastModified=self._date, Private=self._private
            )
        return self._private

    def _append(self, part: Part, item: pikepdf.Object) -> None:
        parts = self._parts()
        if part not in parts:
            parts[part] = pikepdf.Array()
        parts[part].append(item)

    def keep(self, dictionary: pikepdf.Object, key: str) -> None:
        """Carry an entry that is about to be replaced, if the dictionary has it. The first value stands."""
        if key not in dictionary:
            return
        owner = dictionary if dictionary.is_indirect else self._document.make_indirect(dictionary)
        if (owner.objgen, key) not in self._kept:
            self._kept.add((owner.objgen, key))
            self._append(
                Part.ENTRIES, pikepdf.Dictionary(From=owner, Key=pikepdf.Name(key), Value=owner[key])
            )

    def remove(self, dictionary: pikepdf.Object, *keys: str) -> None:
        """Move those of the entries that the dictionary has to the carried ones."""
        for key in keys:
            if key in dictionary:
                self.keep(dictionary, key)
                del dictionary[key]

    def add(self, part: Part, value: bytes | pikepdf.Object) -> None:
        """Carry bytes as a stream, or an object as it is."""
        self._parts()[part] = self._document.make_stream(value) if isinstance(value, bytes) else value

    def add_source_part(self, name: str, data: bytes) -> None:
        """Carry a part of a source that is no PDF."""
        self._append(Part.SOURCE_PARTS, self._document.make_stream(data, Name=pikepdf.String(name)))
