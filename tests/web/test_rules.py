"""The page and the report list what `tonal list` does, in its order."""

import random
from itertools import cycle

import pytest

from indexer import Filters, Library, SortField, parse_key
from indexer.records.filters import FILTERS, PAGE_FILTERS
from indexer.records.track import HEADINGS
from indexer.store.database import Database
from indexer.theory.keys import KEYS
from tests.clustering.made_up import MUSIC, add_tracks
from tests.library_copies import copy_library

NAMES = (
    *("Łódź Trio", "Lukas", "Zoë", "Ødegaard", "Bach", "Various Artists", "STRAßE", "İstanbul"),
    *("שָׁלוֹם", "مُحَمَّد", "ΟΔΟΣ", "ﬁn ½", "한국", "ガギグ", "Don\u2019t", "a\nb", "𝄞 ǅ", "हिन्दी", None),
)
WORDS = (
    *("bach", "various artists", "lodz", "ŁÓ", "odeg", "strasse", "ISTAN", "שלום", "محمد", "οδος"),
    *("ΟΔΟΣ", "fin 1", "한", "カ", "don't", "a b", "dz", "हिन", "01", ".flac", "e\u0301"),
)
GENRES = (
    "Forró",
    "Deep House",
    "house",
    "Cafe\u0301",
    "Ørkenblues",
    "İlahi",
    "트로트",
    "ΡΟΚΣ",
    None,
)
GENRE_TEXTS = ("forro", " HOUSE ", "café", "ork", "ørk", "ilahi", "트", "ροκσ", "o")
UNMEASURED = {"sound_version": "", "timbre_version": 0}
FOLDERS = (MUSIC / "a", MUSIC / "a b", MUSIC / "a" / "ü", MUSIC / "Z")

# Uses the controls as a person would, and gives the ids in the table after each question.
# All questions go in one call, so that the browser does not paint the page between them.
ENTER = """async (questions) => {
  const click = async (selector) => {
    document.querySelector(selector)?.dispatchEvent(new MouseEvent("click", { bubbles: true }));
    await null;
  };
  const answers = [];
  for (const { boxes, clicks } of questions) {
    await click("#clear");
    if (document.getElementById("compatible").checked) await click("#compatible");
    for (const [id, value] of Object.entries(boxes)) {
      const box = Object.assign(document.getElementById(id), { value });
      box.dispatchEvent(new Event(box.matches("select") ? "change" : "input"));
      await null;
    }
    for (const selector of clicks) await click(selector);
    const rows = [...document.querySelectorAll("#table tbody tr")];
    answers.push(rows.map((row) => Number(row.dataset.id)));
  }
  return answers;
}"""


@pytest.fixture(scope="module")
def made_up(tmp_path_factory):
    database = Database(tmp_path_factory.mktemp("rules") / "library.duckdb")
    pick = random.Random(0).choice
    keys = [*map(parse_key, ("C", "G", "Am", "F#m", "E")), None]
    details = [
        {name: pick(NAMES) for name in ("artist", "title", "album", "album_artist", "composer")}
        | {"path": pick(FOLDERS) / f"{pick(NAMES)} {number:02}.flac", "genre": pick(GENRES)}
        | {
            "duration": pick((200.1, 200.2, 200.4, 61)),
            "bpm": pick((None, 119.99, 120, 128, 128.01)),
        }
        | {"confidence": pick((0.7999, 0.79996, 0.8, 0.804, 0.801, 0.5)), "tagged_key": pick(keys)}
        for number in range(50)
    ]
    ids = add_tracks(database, [pick(keys) for _ in details], details=details)
    with database.write() as session:
        sounds = [{"id": i, "energy": pick((None, 1, 6, 10))} | UNMEASURED for i in ids]
        session.update("sounds", sounds, or_insert=True)
        measured = {"rhythm_version": 0, "tempo_version": "", "periodicity": b""}
        tempos = [{"id": i, "bpm": (119.8, 128.2)[i % 2]} | measured for i in ids]
        session.update("rhythms", tempos, or_insert=True)
        scales = [{"id": i, "scales": [pick(("dorian", "major", None))] * 24} for i in ids]
        session.update("features", scales)
    (library := Library(database.path)).cluster()
    library.set_key(ids[0], "Bb")
    for track_id in ids[:8]:
        library.set_tempo(track_id, 90)
    return database.path.parent


@pytest.fixture
def library(made_up, database):
    with database.many_reads():  # or each of the hundred listings would start DuckDB anew
        yield copy_library(made_up, database)


def random_question(generator, clusters):
    """The filters, and what to type and to click for them."""
    pick, filters, boxes, clicks = generator.choice, {}, {}, []
    for name in generator.sample([*PAGE_FILTERS], pick((1, 1, 1, 2, 3))):
        if name in ("tempo", "energy"):
            ends = pick(
                ((120, 128), (128, ""), ("", 120)) if name == "tempo" else ((6, 10), ("", 6))
            )
            filters[name] = "{}-{}".format(*ends)
            boxes |= {f"{name}-from": str(ends[0]), f"{name}-to": str(ends[1])}
        elif name == "key":
            key, is_loose = pick([KEYS[0], KEYS[7], KEYS[18]]), pick((False, True))
            filters["compatible_with" if is_loose else "key"] = key
            clicks += [f"#wheel [aria-label*=' {key},']", *["#compatible"] * is_loose]
        elif name == "cluster":
            filters[name] = pick(clusters)
            clicks.append(f"#cluster-list button:nth-child({clusters.index(filters[name]) + 1})")
        elif name in ("unsure", "mismatched"):
            filters[name] = True
            clicks.append(f"#{name}")
        elif name == "min_confidence":
            filters[name], boxes[name] = pick(((0.8, "80"), (0.804, "80.4"), (0, "0")))
        else:
            values = {"words": WORDS, "genre": GENRE_TEXTS, "scale": ("dorian",), "under": FOLDERS}
            filters[name] = boxes[name] = str(pick(values[name]))
    return filters, boxes, clicks


@pytest.mark.parametrize("where", ["page", "report"])
def test_random_filters_and_orders(library, browser, request, tmp_path, where):
    if where == "report":
        library.report(file := tmp_path / "report.html")
        page = browser.new_page()
        page.goto(file.as_uri())
    else:
        page = request.getfixturevalue("page")
    generator, clusters = (
        random.Random(where),
        sorted({t.cluster for t in library.tracks()} - {None}),
    )
    questions = [
        *(({"words": each}, {"words": each}, []) for each in WORDS),
        *(({"genre": each}, {"genre": each}, []) for each in GENRE_TEXTS),
        *(random_question(generator, clusters) for _ in range(50)),
        *[({}, {}, [])] * 2 * len(HEADINGS),
    ]
    # In this sequence, each order takes one more click.
    orders = cycle([(name, reverse) for name in HEADINGS for reverse in (False, True)])
    cases = [*zip(questions, orders, strict=False)]
    entered = [
        {"boxes": boxes, "clicks": [*clicks, f"[data-sorts={sort}]"]}
        for (_, boxes, clicks), (sort, _) in cases
    ]
    answers = page.evaluate(ENTER, entered)
    for ((filters, *_), (sort, reverse)), shown in zip(cases, answers, strict=True):
        listed = library.tracks(Filters(**filters), sort=sort, reverse=reverse)
        assert shown == [track.id for track in listed], (filters, sort, reverse)
    assert len({*map(len, answers)}) > 12
    page.close()


def test_the_page_has_every_filter_and_order_of_the_command_line():
    flags = {name for name, each in FILTERS.items() if each.help}
    # The wheel has a box for the first, and a playlist is opened as a set.
    assert flags - PAGE_FILTERS.keys() == {"compatible_with", "playlist", "playlist_name"}
    assert set(SortField) - HEADINGS.keys() == {"path"}  # which is the order at the start
