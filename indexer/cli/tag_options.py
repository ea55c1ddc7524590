"""The options that say what to write into files. `tag` and `watch --tag` share them."""

from typing import Annotated

import typer

from indexer.records.choices import OldPitch
from indexer.theory.notation import Notation

# An option that is not given is None, and its setting then applies.
Bpm = Annotated[bool | None, typer.Option(help="Also write the tempo.")]
Overwrite = Annotated[bool | None, typer.Option(help="Replace other programs' keys and tempos.")]
Threshold = Annotated[
    float | None, typer.Option(metavar="X", help="The lowest confidence to write, from 0 to 1.")
]
Spelling = Annotated[
    Notation | None, typer.Option(case_sensitive=False, help="Write F#m (the default), 11A or 4m.")
]
Comment = Annotated[bool | None, typer.Option(help="Also put the key at the start of the comment.")]
VorbisKey = Annotated[
    bool | None, typer.Option(help="Also add the field KEY to FLAC and Ogg files.")
]
Pitch = Annotated[
    OldPitch | None,
    typer.Option(
        case_sensitive=False, help="Which key to write for music at an old pitch, such as 415 Hz."
    ),
]
KeepMtime = Annotated[bool | None, typer.Option(help="Keep each file's modification time.")]
