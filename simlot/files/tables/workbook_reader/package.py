"""The parts of a zipped workbook."""

import io
import posixpath
import zipfile
from collections.abc import Mapping
from xml.etree import ElementTree

MAX_UNPACKED = 800_000_000
# Real sheets unpack to some ten or twenty times their size.
MAX_RATIO = 200


class Package:
    """Parts are named in lower case, since programs differ in it."""

    def __init__(self, data: bytes) -> None:
        self._data, self._zip = data, zipfile.ZipFile(io.BytesIO(data))
        unpacked = sum(part.file_size for part in self._zip.infolist())
        if unpacked > min(MAX_UNPACKED, 20_000_000 + MAX_RATIO * len(data)):
            raise MemoryError
        self.names = {name.replace("\\", "/").lower(): name for name in self._zip.namelist()}

    def read(self, name: str) -> bytes:
        """The part, or nothing if there is none."""
        return self._zip.read(self.names[name]) if name in self.names else b""

    def root(self, name: str) -> ElementTree.Element:
        return ElementTree.fromstring(self.read(name).strip() or b"<absent/>")

    def related(self, workbook: str) -> dict[str | None, str]:
        """The parts that the workbook's own part refers to, by id."""
        return {
            link.get("Id"): posixpath.join("/xl", link.get("Target", "")).lower()[1:]
            for link in self.root(f"xl/_rels/{workbook}.rels")
        }

    def with_parts(self, changed: Mapping[str, bytes]) -> bytes:
        if not changed:
            return self._data
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w") as target:
            for name, written in self.names.items():
                target.writestr(written, changed.get(name) or self.read(name))
        return copy.getvalue()
