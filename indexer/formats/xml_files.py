"""XML from other programs, read as a stream. Nothing in it is fetched or expanded.

ElementTree would not tell where an element lies, which changing a file in place needs.
"""

import codecs
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from xml.parsers import expat

from indexer.errors import FileError
from indexer.formats.encodings import decode, read_bytes

_DECLARED_ENCODING = re.compile(rb"""\A(<\?xml[^>]{1,99}?encoding\s*=\s*["'])([\w.-]+)""")
_LARGEST_MB = 250  # a collection of 100,000 tracks with their grids and cues comes to 110 to 150
_DEEPEST = 200  # elements; Rekordbox's folders of playlists go a few levels down
_CHUNK = 1 << 22  # bytes; an old expat parses an unfinished tag again with every chunk
# XML allows no control characters, but programs copy them from tags into their collections.
_CONTROLS = bytes(32 if 0 < n < 32 and n not in b"\t\n\r" else n for n in range(256))
_CONTROL_REFERENCE = re.compile(rb"&#(?:[1-8]|1[124-9]|2\d|3[01]|x0?(?i:[1-8bcef]|1[\da-f]));")


@dataclass(slots=True)
class Element:
    names: tuple[str, ...]
    """The element names from the root down to this one, without namespace prefixes."""
    attributes: dict[str, str]
    start: int
    """The offset of its start tag."""
    end: int = 0
    """The offset of its end tag, or for an empty-element tag the offset after it."""
    text: str = ""
    bases: tuple[str, ...] = ()
    """Each xml:base from the root down to this element."""
    parent: "Element | None" = None

    def lineage(self, name: str, attribute: str) -> tuple[str, ...]:
        """That attribute of each element of that name, from the root down to this one."""
        above = self.parent.lineage(name, attribute) if self.parent else ()
        return (*above, self.attributes.get(attribute, "")) if self.names[-1] == name else above

    def number(self, attribute: str) -> float:
        """0 if the attribute is absent or is not a positive number."""
        try:
            value = float(self.attributes.get(attribute, "0").replace(",", "."))
        except ValueError:
            return 0
        return value if 0 < value < math.inf else 0


def read_xml(path: Path, megabytes: int = _LARGEST_MB) -> bytes:
    """The document in UTF-8, whatever it was saved in, and otherwise as it is."""
    content = read_bytes(path, megabytes)
    if not _is_plain_utf8(content):
        declared = _DECLARED_ENCODING.match(content)
        text = decode(path, content, declared[2].decode() if declared else None)
        content = text.lstrip("\ufeff \t\r\n").encode()
    return _DECLARED_ENCODING.sub(_declare_utf8, content)


def elements(path: Path, document: bytes) -> Iterator[Element]:
    """Each element of what `read_xml` gave, once it has ended. `path` is for the errors."""
    parser = expat.ParserCreate("utf-8")
    opened: list[Element] = []
    ended: list[Element] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        if len(opened) == _DEEPEST:
            raise FileError(path, f"its XML is nested over {_DEEPEST} deep; export it again")
        parent = opened[-1] if opened else None
        if not parent and len(document) > _CHUNK and document.rfind(f"</{name}".encode()) < 0:
            raise FileError(path, "is cut short; export it again")  # quicker than parsing it all
        above, bases = (parent.names, parent.bases) if parent else ((), ())
        if "xml:base" in attributes:
            bases += (attributes["xml:base"],)
        names = (*above, name.rpartition(":")[2])
        opened.append(Element(names, attributes, parser.CurrentByteIndex, 0, "", bases, parent))

    def end(_: str) -> None:
        opened[-1].end = parser.CurrentByteIndex
        ended.append(opened.pop())

    def text(piece: str) -> None:
        if opened[-1].text or not piece.isspace():
            opened[-1].text += piece

    def refuse_entity(*_: object) -> None:
        raise FileError(path, "declares XML entities, which tonal does not read; export it again")

    # Spaces of the same length keep the offsets right.
    document = _CONTROL_REFERENCE.sub(lambda found: b" " * len(found[0]), document)
    parser.buffer_size, parser.buffer_text, parser.specified_attributes = _CHUNK, True, True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = text, refuse_entity
    for offset in range(0, len(document) + 1, _CHUNK):
        try:
            chunk = document[offset : offset + _CHUNK].translate(_CONTROLS)
            parser.Parse(chunk, offset + _CHUNK > len(document))
        except expat.ExpatError as error:
            raise FileError(path, f"is not well-formed XML ({error}); export it again") from None
        yield from ended
        ended.clear()


def root_of(path: Path, document: bytes) -> str:
    """The name of its root element."""
    return next(elements(path, document)).names[0]


def _is_plain_utf8(content: bytes) -> bool:
    """It is decoded in pieces, since one emoji makes a whole string take four bytes a letter."""
    if not content.startswith(b"<") or content.endswith(b"\x1a") or b"\0" in content:
        return False
    pieces = (content[offset : offset + _CHUNK] for offset in range(0, len(content), _CHUNK))
    try:
        return all(codecs.iterdecode(pieces, "utf-8"))
    except UnicodeDecodeError:
        return False


def _declare_utf8(found: re.Match[bytes]) -> bytes:
    return found[0] if found[2].upper() == b"UTF-8" else found[1] + b"UTF-8"
