"""What a document may load: the files that a rule's OASIS catalogue maps, and those in trusted folders."""

import os
from pathlib import Path
from urllib.parse import unquote, urljoin, urlsplit

from lxml import etree

from ...codes import ReasonCode
from ...errors import ConversionError

#: A DTD that is not at hand is replaced by one that declares only this entity, so that the tree tells of it.
DTD_NOT_AT_HAND = "ocfl-migration.dtd-not-at-hand"


class CatalogResolver(etree.Resolver):  # type: ignore[misc]
    """Serves what the catalogue maps, and files below `folders` or the catalogue's own folder."""

    def __init__(self, catalog: str | None, folders: tuple[str, ...]) -> None:
        self._trusted_folders = set(folders)
        #: Local URLs, by a whole identifier and by the start of one.
        self._by_identifier: dict[str, str] = {}
        self._by_prefix: dict[str, str] = {}
        if catalog:
            self._trusted_folders.add(os.path.dirname(catalog))
            self._load(Path(catalog).as_uri())

    def _load(self, url: str) -> None:
        """Read a catalogue and those that it names. The first entry for an identifier wins."""
        parser = etree.XMLParser(no_network=True, resolve_entities=False)
        catalog = etree.parse(unquote(urlsplit(url).path), parser, base_url=url)
        for entry in catalog.iter("{*}*"):
            identifier = entry.get("systemId") or entry.get("publicId") or entry.get("name")
            prefix = entry.get("systemIdStartString") or entry.get("uriStartString")
            if identifier and entry.get("uri"):
                self._by_identifier.setdefault(identifier, urljoin(entry.base, entry.get("uri")))
            elif prefix and entry.get("rewritePrefix"):
                self._by_prefix.setdefault(prefix, urljoin(entry.base, entry.get("rewritePrefix")))
            elif etree.QName(entry).localname == "nextCatalog":
                self._load(urljoin(entry.base, entry.get("catalog")))

    def _look_up(self, url: str, public_id: str | None) -> str | None:
        """What the catalogue maps this to: by the whole identifier, else by the longest prefix."""
        mapped = self._by_identifier.get(url) or self._by_identifier.get(public_id or "")
        if mapped:
            return mapped
        if ".." in unquote(url):  # it could climb out of the folder that a prefix leads to
            return None
        for prefix in sorted(self._by_prefix, key=len, reverse=True):
            if url.startswith(prefix):
                return self._by_prefix[prefix] + url.removeprefix(prefix)
        return None

    def resolve(self, url: str, public_id: str | None, context: object) -> object:
        """lxml calls this for each DTD, entity, import and `document()`."""
        mapped = self._look_up(url, public_id)
        path = _local_file(mapped or url)
        if path:
            if mapped:  # a schema or DTD may load its neighbours
                self._trusted_folders.add(os.path.dirname(path))
            if any(Path(path).is_relative_to(folder) for folder in self._trusted_folders):
                return self.resolve_filename(path, context)
        if url.lower().endswith(".dtd"):  # most documents can be read without it
            return self.resolve_string(f'<!ENTITY {DTD_NOT_AT_HAND} "">', context)
        raise ConversionError(
            f"it needs {url}, which is not in the rule's catalog. Add a local copy there.",
            code=ReasonCode.UNREADABLE,
        )


def _local_file(url: str) -> str | None:
    """The real path of the file that a path or a file: URL names, if there is such a file."""
    parts = urlsplit(url)
    path = os.path.realpath(unquote(parts.path) if parts.scheme else url)
    if parts.scheme in ("", "file") and os.path.isfile(path):
        return path
    return None
