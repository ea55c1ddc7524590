"""Changing a DJ program's XML in place, so that every other byte of it stays as it was."""

import html
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

from indexer.errors import FileError
from indexer.formats.xml_files import Element
from indexer.system.folders import expanded

NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

_MARK = b"<!-- Written by tonal -->"
_ATTRIBUTE = re.compile(rb"""\s+([^\s=/>]+)\s*=\s*("[^"]*"|'[^']*')""")
_START_TAG = re.compile(rb"<([^\s/>]+)((?:" + _ATTRIBUTE.pattern + rb")*)\s*(?P<empty>/?)>")
_WHITE_SPACE = str.maketrans({"\t": "&#9;", "\n": "&#10;", "\r": "&#13;"})  # else read as spaces


class XmlEditor:
    """Edits the bytes from `read_xml`. Offsets always refer to that unedited document."""

    def __init__(self, document: bytes) -> None:
        self.document = document
        self._newline = "\r\n" if b"\r\n" in document[:4096] else "\n"
        self._edits: list[tuple[int, int, bytes]] = []

    def set(self, offset: int, name: str, value: object) -> None:
        """Set an attribute of the element that starts at `offset`."""
        tag = self._start_tag(offset)
        for found in _ATTRIBUTE.finditer(self.document, *tag.span(2)):
            if found[1] == name.encode():
                self._edits.append((*found.span(2), _quoted(value).encode()))
                return
        self._edits.append((tag.end(2), tag.end(2), f" {name}={_quoted(value)}".encode()))

    def insert(self, offset: int, line: str) -> None:
        """Insert a line before the tag at `offset`, after any lines already inserted there."""
        self._edits.append((offset, offset, (line + self._newline).encode()))

    def append(self, parent: Element, lines: Sequence[str]) -> None:
        tag, indent = self._start_tag(parent.start), "  " * (len(parent.names) - 1)
        text = "".join(f"  {line}{self._newline}{indent}" for line in lines).encode()
        if tag["empty"]:
            whole = b">%b%b</%b>" % ((self._newline + indent).encode(), text, tag[1])
            self._edits.append((tag.start("empty"), tag.end(), whole))
        else:
            self._edits.append((parent.end, parent.end, text))

    def to_bytes(self) -> bytes:
        """The edited document, ending in a comment by which `require_ours` recognises it."""
        pieces, done = [], 0
        for start, end, text in sorted(self._edits, key=lambda edit: edit[:2]):
            pieces += [self.document[done:start], text]
            done = end
        mark = b"" if _MARK in self.document[-200:] else _MARK + self._newline.encode()
        return b"".join([*pieces, self.document[done:], mark])

    def _start_tag(self, offset: int) -> re.Match[bytes]:
        tag = _START_TAG.match(self.document, offset)
        assert tag, "expat has read a tag there"
        return tag


def element_lines(name: str, values: Mapping[str, object], lines: Iterable[str]) -> list[str]:
    return [f"<{name}{attributes(values)}>", *(f"  {line}" for line in lines), f"</{name}>"]


def attributes(values: Mapping[str, object]) -> str:
    return "".join(f" {name}={_quoted(value)}" for name, value in values.items())


def our_folder(taken: Collection[str]) -> str:
    """A name for our playlists' folder, which the collection does not have yet."""
    names = (f"tonal {n}" if n > 1 else "tonal" for n in count(1))
    return next(name for name in names if name not in taken)


def require_ours(path: Path, root: str, cause: str) -> None:
    """A file with this root element that tonal did not write must not be replaced."""
    head, tail = ends_of(path)
    if f"<{root}".encode() in head and _MARK not in tail:
        raise FileError(path, cause)


def ends_of(path: Path) -> tuple[bytes, bytes]:
    """The start and the end of a file, if it is there. Latin letters in UTF-16 become ASCII."""
    with suppress(OSError):
        if expanded(path).is_file():
            with expanded(path).open("rb") as file:
                head = file.read(1 << 16).replace(b"\0", b"")
                file.seek(max(0, file.seek(0, 2) - 200))
                return head, file.read()
    return b"", b""


def _quoted(value: object) -> str:
    """A character that XML cannot hold is spelled out, as in a terminal."""
    text = NOT_IN_XML.sub(lambda found: ascii(found[0])[1:-1], str(value))
    return f'"{html.escape(text).translate(_WHITE_SPACE)}"'
