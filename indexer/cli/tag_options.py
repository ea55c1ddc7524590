"""The options that say what to write into files. `tag` and `watch --tag` share them."""

from typing import Annotated

import typer

from indexer.records.choices import OldPitch
from indexer.theory.notation import Notation

# Each is None unless it is given, which leaves it to its setting.
Bpm = Annotated[bool | None, typer.Option(help="Also write the tempo.")]
Overwrite = Annotated[bool | None, typer.Option(help="Replace what something else wrote.")]
Threshold = Annotated[
    float | None, typer.Option(metavar="X", help="Skip what is less sure than this, from 0 to 1.")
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
        case_sensitive=False, help="Which key to write where titles show another pitch, as 415 Hz."
    ),
]
KeepMtime = Annotated[bool | None, typer.Option(help="Keep each file's modification time.")]
