"""The commands for the user's own keys and tempos: set-key, set-tempo and corrections."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from indexer.cli.app import Context, FormatOption, command
from indexer.cli.views.formats import Format
from indexer.cli.views.terminal import tell
from indexer.errors import TonalError, UsageError
from indexer.records.track import Track, place_of
from indexer.text import counted, printable
from indexer.theory.notation import parse_key
from indexer.theory.tempo import format_tempo, parse_tempo

if TYPE_CHECKING:
    from indexer.library.front_end import FrontEnd

_Copies = Annotated[
    bool, typer.Option("--copies", help="Also correct other files of the same recording.")
]


@command("set-key", 'tonal set-key "so what" "D minor"', "tonal set-key id:12 --clear")
def set_key(
    context: Context,
    words: Annotated[
        list[str],
        typer.Argument(metavar="TRACK [KEY]", help="A path, words or id:12; then the key."),
    ],
    clear: Annotated[bool, typer.Option("--clear", help="Go back to the detected key.")] = False,
    copies: _Copies = False,
) -> None:
    """Correct a track's key in the index. `tonal tag` writes it into the file."""
    key = None
    if not clear:
        if len(words) < 2:
            raise UsageError("name a track and then its key, or add --clear")
        spelled_apart = len(words) > 2 and words[-1].lower() in ("major", "minor")
        start = -2 if spelled_apart else -1
        words, key = words[:start], parse_key(" ".join(words[start:]))
    library = context.library(strict=False)
    track = library.find(" ".join(words))
    now = library.set_key(track, key, copies=copies)
    print(printable(f"{now.name}: {now.key or 'no key'} (was {track.key or 'none'})"))
    _tell_of_copies(library, now, lambda each: each.corrected and each.key, were_changed=copies)


@command(
    "set-tempo",
    'tonal set-tempo "so what" 136',
    "tonal set-tempo id:12 --double",
    "tonal set-tempo id:12 --clear",
)
def set_tempo(
    context: Context,
    words: Annotated[
        list[str],
        typer.Argument(metavar="TRACK [BPM]", help="A path, words or id:12; then the tempo."),
    ],
    half: Annotated[bool, typer.Option("--half", help="Halve its tempo.")] = False,
    double: Annotated[bool, typer.Option("--double", help="Double its tempo.")] = False,
    clear: Annotated[
        bool, typer.Option("--clear", help="Go back to the tag's tempo, or the detected one.")
    ] = False,
    copies: _Copies = False,
) -> None:
    """Correct a track's tempo in the index. `tonal tag --bpm` writes it into the file."""
    bpm = None
    if half + double + clear > 1:
        raise UsageError("give only one of --half, --double and --clear")
    if not (half or double or clear):
        if len(words) < 2:
            raise UsageError("name a track and then its tempo, or add --half, --double or --clear")
        start = -2 if len(words) > 2 and words[-1].lower() == "bpm" else -1
        words, bpm = words[:start], parse_tempo(" ".join(words[start:]))
    library = context.library(strict=False)
    track = library.find(" ".join(words))
    if half or double:
        if track.tempo is None:
            raise TonalError(
                f"{track.name} has no tempo to halve or double; give it one as a number"
            )
        bpm = track.tempo * (0.5 if half else 2)
    now = library.set_tempo(track, bpm, copies=copies)
    new, old = (f"{format_tempo(t.tempo)} BPM" if t.tempo else "" for t in (now, track))
    print(printable(f"{now.name}: {new or 'no tempo'} (was {old or 'none'})"))
    _tell_of_copies(
        library, now, lambda each: each.tempo_corrected and each.tempo, were_changed=copies
    )


def _tell_of_copies(
    library: "FrontEnd", track: Track, correction: Callable[[Track], object], *, were_changed: bool
) -> None:
    copies = library.copies(track)
    if were_changed:
        tell(f"This changed {counted(1 + len(copies), 'file')} of the recording.")
    elif others := [copy for copy in copies if correction(copy) != correction(track)]:
        tell(
            f"This changed only {place_of(track)}. The same recording is in "
            f"{counted(len(others), 'other file')}; add --copies to change them all."
        )


@command("corrections", "tonal corrections --save keys.csv", "tonal corrections --load keys.csv")
def corrections(
    context: Context,
    save: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Save to this file.")
    ] = None,
    load: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Apply a table of files, keys and tempos.")
    ] = None,
    output: FormatOption = Format.TABLE,
) -> None:
    """List your corrections, or save or load a backup of your corrections and sets."""
    from indexer.cli.views.corrections import print_corrections

    if save and load:
        raise UsageError("give either --save or --load")
    library = context.library(strict=False)
    if load:
        loaded = library.load_corrections(load)
        for each in loaded.unmatched:
            tell(f"{each.path} is not in the library; scan its folder, then load these again")
        sets = f", and added {counted(loaded.sets, 'set')}" if loaded.sets else ""
        print(f"corrected {counted(loaded.corrected, 'track')}{sets}")
        raise typer.Exit(1 if loaded.unmatched else 0)
    found, set_count = library.save_backup(save) if save else (library.corrections(), 0)
    if not (found or set_count):
        tell("there are no corrections; make one with `tonal set-key`")
    if not save:
        print_corrections(found, output)
    elif found or set_count:
        sets = f" and {counted(set_count, 'set')}" if set_count else ""
        print(printable(f"saved {counted(len(found), 'correction')}{sets} to {save}"))
