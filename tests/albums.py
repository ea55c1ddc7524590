"""An album that is one file. Its songs last 20 s, which is a whole number of a sheet's frames."""

import numpy as np

from indexer.cli.demo.encoding import write_audio
from tests.music import RATE, piece

KEYS = ("C major", "F# minor", "Eb major")
TITLES = ("Dawn", "Noon", "Dusk")


def song(place):
    return piece(KEYS[place], seed=place, bars=10)[: 20 * RATE]


def write_album(path, **tags):
    path.parent.mkdir(parents=True, exist_ok=True)
    write_audio(path, np.concatenate([*map(song, range(3))]), RATE, tags=tags)
    return path


def sheet(file="album.flac", starts=("00:00:00", "00:20:00", "00:40:00"), titles=TITLES):
    lines = ['PERFORMER "The Band"', 'TITLE "A Day"', "REM GENRE Folk", f'FILE "{file}" WAVE']
    for number, (start, title) in enumerate(zip(starts, titles, strict=False), 1):
        lines += [f"  TRACK {number:02} AUDIO", f'    TITLE "{title}"', f"    INDEX 01 {start}"]
    return "\r\n".join(lines) + "\r\n"


def write_sheet(path, *details, encoding="utf-8", **more):
    path.write_bytes(sheet(*details, **more).encode(encoding))
    return path
