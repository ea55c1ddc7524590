"""A picture of one track: its chromagram under its keys and chords, and its pitch-class profile."""

import io
import logging
import warnings
from collections.abc import Sequence
from pathlib import Path

import librosa.display
import librosa.util
import numpy as np
from matplotlib import colormaps, font_manager, style
from matplotlib.axes import Axes
from matplotlib.colors import hsv_to_rgb
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MultipleLocator, PercentFormatter
from numpy.typing import NDArray

from indexer.cli.views.terminal import shorten
from indexer.detection.chords import TimedChord
from indexer.detection.estimate import Section
from indexer.errors import UsageError
from indexer.features.contour import fold_registers
from indexer.features.spectrum import FRAME_SECONDS
from indexer.features.summary import chroma_summary
from indexer.formats.output import replace_file
from indexer.records.track import Track
from indexer.text import clock, printable, rounded_down
from indexer.theory.chords import Chord
from indexer.theory.keys import FIFTH, MAJOR_SCALE, Key, note_names
from indexer.theory.notation import Notation, format_key
from indexer.theory.numerals import roman_numeral

_FORMATS = ("png", "svg")
_MOST_COLUMNS = 1000  # about the pixels that the chromagram has; longer tracks are averaged
_TICK_SECONDS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600)
_MOST_TICKS = 10
_MOST_CHORDS = 14  # rows. Rarer triads are not drawn.
_LETTER_WIDTH = 0.011  # of the timeline, for a letter of a section's name
_COLOURS = colormaps["magma"]
# Fonts that macOS, Windows and Linux have for the scripts that matplotlib's own lacks.
_FALLBACK_FONTS = ("Arial Unicode MS", "Microsoft YaHei", "Malgun Gothic", "Noto Sans CJK JP")
_STYLE = {"text.parse_math": False, "svg.fonttype": "none", "svg.hashsalt": "tonal", "font.size": 9}

_Rows = dict[Chord, list[tuple[float, float]]]


def write_plot(
    file: Path,
    track: Track,
    sections: Sequence[Section],
    frames: NDArray[np.uint8],
    chords: Sequence[TimedChord] = (),
) -> None:
    """As PNG or SVG, by the file's name. `frames` are the stored ones, shape (n, 24)."""
    kind = file.suffix.lower().removeprefix(".")
    if kind not in _FORMATS:
        raise UsageError(f"end the plot's name in .png or .svg, not '{file.name}'")
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
    installed = font_manager.get_font_names()
    fonts = ["DejaVu Sans", *(name for name in _FALLBACK_FONTS if name in installed), "sans-serif"]
    picture = io.BytesIO()
    with style.context(["default", {**_STYLE, "font.family": fonts}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = _figure(track, sections, frames, chords)
        figure.savefig(picture, format=kind, metadata={"Date": None})
    replace_file(file, picture.getvalue())


def _figure(
    track: Track,
    sections: Sequence[Section],
    frames: NDArray[np.uint8],
    chords: Sequence[TimedChord],
) -> Figure:
    seconds = max(len(frames), 1) * FRAME_SECONDS
    rows = _chord_rows(chords, track.key, seconds)
    heights = (1, 0.7 * max(len(rows), 1), 11)
    figure = Figure(figsize=(11, 1.2 + 0.24 * sum(heights)), dpi=130, layout="constrained")
    axes = figure.subplot_mosaic(
        [["keys", "."], ["chords", "."], ["chroma", "profile"]],
        width_ratios=(6, 1),
        height_ratios=heights,
    )
    name = shorten(printable(track.name), 100)
    figure.suptitle(f"{name}\n{_key_line(track)}", x=0.01, ha="left", fontsize=11)
    _draw_sections(axes["keys"], sections, seconds)
    _draw_chords(axes["chords"], rows, track.key, seconds)
    _draw_chromagram(axes["chroma"], frames, sections, seconds)
    _draw_profile(axes["profile"], chroma_summary(frames), track.key)
    for name in ("chroma", "profile"):
        axes[name].set_yticks(range(12), note_names(track.key))
    return figure


def _key_line(track: Track) -> str:
    if not track.key:
        return f"No key: {track.no_key_reason}"
    key = f"{track.key} ({track.camelot})"
    if track.corrected:
        return f"{key}, as you set it"
    runner_up = f", runner-up {track.runner_up}" if track.runner_up else ""
    return f"{key}, confidence {rounded_down(track.confidence)}{runner_up}"


def _draw_sections(axes: Axes, sections: Sequence[Section], seconds: float) -> None:
    axes.set(xlim=(0, seconds), ylim=(0, 1))
    axes.set_axis_off()
    ends = [*(section.start for section in sections[1:]), seconds]
    for section, end in zip(sections, ends, strict=False):
        key = section.key
        # Relative keys share a hue, and neighbours on the circle of fifths have near ones.
        hue = (10 - key.signature * FIFTH) % 12 / 12
        colour = hsv_to_rgb((hue, 0.42, 0.86) if key.is_minor else (hue, 0.28, 0.98))
        axes.axvspan(section.start, end, facecolor=tuple(colour), edgecolor="white")
        room = (end - section.start) / seconds / _LETTER_WIDTH
        names = (str(key), format_key(key, Notation.STANDARD))
        if name := next((name for name in names if len(name) <= room), None):
            axes.text((section.start + end) / 2, 0.45, name, ha="center", va="center")


def _chord_rows(chords: Sequence[TimedChord], key: Key | None, seconds: float) -> _Rows:
    """The triads that fill most time, from the tonic up, each with its starts and lengths."""
    rows: _Rows = {}
    ends = [*(each.start for each in chords[1:]), seconds]
    for each, end in zip(chords, ends, strict=False):
        if each.chord:
            rows.setdefault(each.chord.triad, []).append((each.start, end - each.start))
    commonest = sorted(rows, key=lambda triad: -sum(length for _, length in rows[triad]))
    tonic = key.tonic if key else 0
    kept = sorted(commonest[:_MOST_CHORDS], key=lambda triad: triad.transposed(-tonic).root)
    return {triad: rows[triad] for triad in kept}


def _draw_chords(axes: Axes, rows: _Rows, key: Key | None, seconds: float) -> None:
    """A row for each triad, since the chords of a whole song are too narrow to hold their names."""
    for row, (triad, spans) in enumerate(rows.items()):
        axes.axhline(row, color="#e8e8ec", linewidth=0.6, zorder=0)
        axes.broken_barh(
            spans, (row - 0.4, 0.8), facecolor=_COLOURS(0.35 if triad.is_minor else 0.68)
        )
    axes.set(xlim=(0, seconds), ylim=(-0.5, max(len(rows), 1) - 0.5), xticks=[])
    axes.set_yticks(range(len(rows)), [triad.symbol(key) for triad in rows])
    if key:
        numerals = axes.secondary_yaxis("right")
        numerals.set_yticks(range(len(rows)), [roman_numeral(triad, key) for triad in rows])
        numerals.tick_params(length=0)
        numerals.spines[:].set_visible(False)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)


def _draw_chromagram(
    axes: Axes, frames: NDArray[np.uint8], sections: Sequence[Section], seconds: float
) -> None:
    chroma = fold_registers(frames) if len(frames) else np.zeros((1, 12), np.float32)
    edges = np.linspace(0, len(chroma), min(len(chroma), _MOST_COLUMNS) + 1).astype(int)
    image = librosa.util.sync(chroma.T, edges.tolist())
    librosa.display.specshow(
        image,
        x_coords=edges * FRAME_SECONDS,
        y_coords=np.arange(13) - 0.5,
        cmap=_COLOURS,
        vmin=0,
        vmax=max(float(np.percentile(image, 99.5)), 1),
        ax=axes,
    )
    axes.vlines([section.start for section in sections[1:]], -0.5, 11.5, "white", linewidth=0.8)
    # librosa's own time axis would put its ticks 50 or 100 seconds apart.
    step = next((s for s in _TICK_SECONDS if seconds / s <= _MOST_TICKS), seconds / _MOST_TICKS)
    axes.xaxis.set_major_locator(MultipleLocator(step))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda time, _: clock(time)))
    axes.set(xlim=(0, seconds), ylim=(-0.5, 11.5), xlabel="Time")


def _draw_profile(axes: Axes, summary: NDArray[np.float32], key: Key | None) -> None:
    """The tonic stands out, and the notes outside the key's signature are grey."""
    colours: list[str | tuple[float, ...]] = ["#c3c3c9"] * 12
    if key:
        for degree in MAJOR_SCALE:
            colours[(key.signature + degree) % 12] = _COLOURS(0.35)
        colours[key.tonic] = _COLOURS(0.68)
    axes.barh(range(12), summary, color=colours)
    axes.set(xlim=(0, max(0.1, 1.05 * summary.max())), ylim=(-0.5, 11.5), xlabel="Share of energy")
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.locator_params(axis="x", nbins=3, steps=[1, 2, 5, 10])
    axes.spines[["top", "right"]].set_visible(False)
