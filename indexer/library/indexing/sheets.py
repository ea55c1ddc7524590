"""Which cue sheet, if any, divides a file into songs."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from indexer.audio.extensions import has_audio_name
from indexer.errors import FileError
from indexer.formats import cue_sheets
from indexer.formats.cue_sheets import SheetError, SheetFile, fitted, read_sheet
from indexer.formats.encodings import CODE_PAGES, read_bytes, unicode_encoding
from indexer.library.indexing.sheet_names import is_sheet_name
from indexer.records.files import FileRecord, Song
from indexer.system import host
from indexer.tags.code_pages import guess_code_page
from indexer.tags.cue_sheets import Embedded
from indexer.tags.reading import Tags
from indexer.text import caseless, printable, utf8_name

_NAME_IN_SHEET = re.compile(rb'(?:TITLE|PERFORMER|FILE)[ \t]+"?([^"\r\n]*)', re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Division:
    """A file with no `songs` is one track. `warning` then says why a sheet does not fit it."""

    songs: tuple[Song, ...] = ()
    warning: str | None = None

    @property
    def starts(self) -> list[float]:
        return [song.start for song in self.songs]


class _Offer(NamedTuple):
    """What one sheet says of one file: its songs, or else a fault."""

    source: str
    songs: Sequence[Song] = ()
    fault: str | None = None


def divide(
    path: Path, digest: str | None, embedded: Embedded, encoding: str | None, duration: float | None
) -> Division:
    """Divide a file by the best sheet that fits it.

    A sheet with titles is preferred, and after that a .cue file to an embedded sheet.
    `digest` is the `sheets_digest` of its folder. `duration` is None until it has been decoded.
    """
    offers = [*_embedded_offers(embedded, encoding)]
    with suppress(OSError):
        if digest:
            changed = host.stat(path.parent).st_mtime_ns
            offers[:0] = _offers_in(path.parent, (digest, changed), encoding).get(path.name, ())
    offers.sort(key=lambda offer: not any(song.title for song in offer.songs))
    faults = []
    for source, songs, fault in offers:
        try:
            if not fault:
                return Division(tuple(fitted(songs, duration)))
        except SheetError as error:
            fault = str(error)
        faults.append(printable(f"it is one track, since {source} does not fit it ({fault})"))
    return Division(warning=next(iter(faults), None))


def named(song: Song, file: Tags | FileRecord, path: Path) -> Song:
    """The song, with the file's tags filling in whatever the sheet leaves out."""
    album = song.album or file.album or file.title
    whole = file.title or album or printable(utf8_name(path.stem))
    place = f"track {song.number}" if song.number else "hidden track"
    return replace(
        song,
        title=song.title or f"{whole}, {place}",
        artist=song.artist or file.artist,
        album=album,
        album_artist=song.album_artist or file.album_artist,
        composer=song.composer or file.composer,
        genre=song.genre or file.genre,
    )


def audio_of_sheet(sheet: Path, encoding: str | None) -> list[Path]:
    """The audio files that a sheet divides into songs. Raises `FileError` for a faulty sheet."""
    if not os.path.isfile(host.long_path(sheet)):
        raise FileError(sheet, "there is no such file; check the path")
    audio = _AudioNames(sheet.parent, _listed(sheet.parent))
    offers = [*_offers_of(sheet, audio, encoding)]
    if fault := next((offer.fault for _, offer in offers if offer.fault), None):
        raise FileError(sheet, fault)
    return [sheet.with_name(name) for name, _ in offers]


def _embedded_offers(embedded: Embedded, encoding: str | None) -> Iterator[_Offer]:
    if embedded.text:
        try:
            if len(embedded.text) > cue_sheets.LARGEST_MB * 10**6:
                raise SheetError(f"is over {cue_sheets.LARGEST_MB} MB")
            # Each file of an album that was split may have kept the sheet for them all.
            files = read_sheet(_decoded(embedded.text, encoding, ()))
            if len(files) == 1 and len(files[0].songs) > 1:
                songs = [replace(song, mpd_number=None) for song in files[0].songs]
                yield _Offer("its CUESHEET tag", songs)
        except SheetError as error:
            yield _Offer("its CUESHEET tag", fault=str(error))
    if len(embedded.starts) > 1:
        yield _Offer("its CUESHEET block", [Song(start, n) for n, start in embedded.starts])


@lru_cache(maxsize=8)
def _offers_in(folder: Path, state: object, encoding: str | None) -> dict[str, list[_Offer]]:
    """The offers for each audio file's name. `state` only serves as part of the cache's key."""
    listed = _listed(folder)
    index = _AudioNames(folder, listed)
    offers: dict[str, list[_Offer]] = {}
    for name in filter(is_sheet_name, listed):
        for target, offer in _offers_of(folder / name, index, encoding):
            offers.setdefault(target, []).append(offer)
    return offers


def _offers_of(
    sheet: Path, audio: "_AudioNames", encoding: str | None
) -> Iterator[tuple[str, _Offer]]:
    source = utf8_name(sheet.name)
    try:
        if not os.path.isfile(opened := Path(host.long_path(sheet))):  # a pipe would never end
            return
        files = read_sheet(
            _decoded(read_bytes(opened, cue_sheets.LARGEST_MB), encoding, audio.stems)
        )
    except (SheetError, FileError) as error:
        fault = error.cause if isinstance(error, FileError) else str(error)
        yield from ((each, _Offer(source, fault=fault)) for each in audio.likeliest_for(sheet))
        return
    for file in (file for file in files if len(file.songs) > 1):
        targets = audio.named_by(file, sheet if len(files) == 1 else None)
        for target in targets:
            is_in_mpd = utf8_name(target) == file.name and printable(source) == source
            songs = [replace(song, sheet=printable(source)) for song in file.songs]
            unlisted = [replace(song, mpd_number=None) for song in songs]
            yield target, _Offer(source, songs if is_in_mpd else unlisted)
        if not targets:
            fault = f"line {file.line}: there is no file '{file.name}'"
            yield from ((each, _Offer(source, fault=fault)) for each in audio.likeliest_for(sheet))


def _listed(folder: Path) -> list[str]:
    return sorted(os.listdir(host.long_path(folder)))


class _AudioNames:
    """The audio files of one folder."""

    def __init__(self, folder: Path, listed: Sequence[str]) -> None:
        self._folder = folder
        self._names = names = [n for n in listed if has_audio_name(n) and not n.startswith("._")]
        self.stems: dict[str, list[str]] = {}
        for name in names:
            self.stems.setdefault(_stem(utf8_name(name)), []).append(name)

    def named_by(self, file: SheetFile, sheet: Path | None) -> Sequence[str]:
        """The files that a FILE line means. They may since have been converted or renamed.

        `sheet` is given only if this is its one FILE line.
        """
        alike = self.stems.get(_stem(file.name), [])
        exact = [name for name in alike if caseless(utf8_name(name)) == caseless(file.name)]
        if alike or sheet is None:
            return exact or alike
        return self._like(sheet) or (self._names if len(self._names) == 1 else [])

    def likeliest_for(self, sheet: Path) -> Sequence[str]:
        """The file that gets a faulty sheet's warning: the one named like it, or the largest."""
        return self._like(sheet) or sorted(self._names, key=self._size)[-1:]

    def _like(self, sheet: Path) -> Sequence[str]:
        """The files named like the sheet, which may be album.cue or album.flac.cue."""
        stem = _stem(utf8_name(sheet.name))
        return self.stems.get(stem) or self.stems.get(_stem(stem), [])

    def _size(self, name: str) -> int:
        try:
            return host.stat(self._folder / name).st_size
        except OSError:
            return 0


def _decoded(content: bytes, encoding: str | None, stems: Iterable[str]) -> str:
    """Try Unicode, then a code page in which the sheet names a file, then the likeliest one."""
    with suppress(UnicodeError):
        return content.decode(unicode_encoding(content))
    likeliest = encoding or guess_code_page(_NAME_IN_SHEET.findall(content))
    telling = [stem for stem in stems if not stem.isascii()]
    for code_page in (likeliest, *CODE_PAGES) if telling else ():
        folded = caseless(text := content.decode(code_page, "replace"))
        if any(stem in folded for stem in telling):
            return text
    return content.decode(likeliest, "replace")


def _stem(name: str) -> str:
    return caseless(os.path.splitext(name)[0])
