import os
import re
from pathlib import Path, PurePosixPath, PureWindowsPath
from xml.etree import ElementTree

import pytest
from traktor_nml_utils import TraktorCollection

from indexer import FileError, Filters, Library, Settings, UsageError
from indexer.formats.traktor import location_of
from tests.library.sets.conftest import TITLES

CUE = '<CUE_V2 NAME="Drop" DISPL_ORDER="0" TYPE="{}" START="5.1" LEN="0" HOTCUE="0"></CUE_V2>\n'
TEMPO = '<TEMPO BPM="{}" BPM_QUALITY="100.000000"></TEMPO>\n'
KEY = '<MUSICAL_KEY VALUE="{}"></MUSICAL_KEY>\n'
LOUDNESS = '<LOUDNESS PEAK_DB="-0.9"></LOUDNESS>\n'
MARK = "<!-- Written by tonal -->\n"
TREE = """<PLAYLISTS><NODE TYPE="FOLDER" NAME="$ROOT"><SUBNODES COUNT="7">\
<NODE TYPE="PLAYLIST" NAME="tonal"><PLAYLIST ENTRIES="0" TYPE="LIST" UUID="1"></PLAYLIST>
</NODE>
</SUBNODES>
</NODE>
</PLAYLISTS>
"""


def entry(name, rest="", info="", lock=0, seconds=200):
    return (
        f'<ENTRY MODIFIED_DATE="2022/5/30" LOCK="{lock}" TITLE="KEY=&quot;&quot; >">'
        f'<LOCATION DIR="/:dj/:" FILE="{name}" VOLUME="D:" VOLUMEID="1ee0d715"></LOCATION>\n'
        f'<INFO PLAYTIME="{seconds}"{info}></INFO>\n{rest}</ENTRY>\n'
    )


def nml(*entries, tree=TREE):
    return (
        '<?xml version="1.0" encoding="UTF-8" standalone="no" ?>\n<NML VERSION="19">'
        '<HEAD COMPANY="www.native-instruments.com" PROGRAM="Traktor"></HEAD>\n'
        f'<COLLECTION ENTRIES="{len(entries)}">{"".join(entries)}</COLLECTION>\n{tree}</NML>\n'
    )


def playlists(path):
    """As traktor-nml-utils reads them, by their folders and names."""

    def below(node, above):
        for each in node.subnodes.node:
            if each.playlist:
                yield above + each.name, [entry.primarykey.key for entry in each.playlist.entry]
            else:
                assert each.subnodes.count == len(each.subnodes.node)
                yield from below(each, f"{above}{each.name}/")

    return dict(below(TraktorCollection(path).nml.playlists.node, ""))


@pytest.fixture
def theirs(tmp_path):
    return tmp_path / "collection.nml"


def test_a_set_reads_in_traktor_nml_utils(crate, tmp_path):
    crate("plan", "--first", "dawn", "--save", file := tmp_path / "Friday & co.nml")
    entries = TraktorCollection(file).nml.collection.entry
    found = [(e.title, e.musical_key.value_attribute, e.info.key, e.tempo.bpm) for e in entries]
    values = ((14, 21, 16, 23), ("Dm", "Am", "Em", "Bm"), (118, 124, 130, 136))
    assert found == [*zip(TITLES, *values, strict=True)]
    keys = [e.location.volume + e.location.dir + e.location.file for e in entries]
    assert playlists(file) == {"Friday & co": keys}
    assert keys[0].endswith("/:music/:c é#1.flac")
    assert [t.title for t in Library(crate.db).tracks(Filters(playlist=file))] == [*TITLES]


# What the collection has of a track in D minor at 118 BPM, what it becomes, and with --overwrite.
CHANGES = {
    "empty": (("",), (TEMPO.format("118.000000") + KEY.format(14), ' KEY="Dm"'), None),
    "in Traktor's order": (
        (LOUDNESS + "<NEW A='1'/>" + CUE.format(0), ' KEY=""'),
        (
            TEMPO.format("118.000000") + LOUDNESS + KEY.format(14) + "<NEW A='1'/>" + CUE.format(0),
            ' KEY="Dm"',
        ),
        None,
    ),
    "other values": (
        (TEMPO.format("59.000000") + KEY.format(0), ' KEY="1d"'),
        None,
        (TEMPO.format("118.000000") + KEY.format(14), ' KEY="Dm"'),
    ),
    "a key as text alone, and a grid": (
        (TEMPO.format(59) + CUE.format(4), ' KEY="Ebmin"'),
        None,
        (TEMPO.format(59) + KEY.format(14) + CUE.format(4), ' KEY="Dm"'),
    ),
    "a note, and values that are none": (
        (TEMPO.format("nan") + KEY.format(-1), ' KEY="ask Ann"'),
        (TEMPO.format("118.000000") + KEY.format(14), ' KEY="ask Ann"'),
        None,
    ),
    "control characters": (
        (KEY.format(14) + CUE.format(4), ' COMMENT="\x10 &#16; &#x1B;"'),
        None,
        None,
    ),
    "locked": (("", "", 1), None, None),
    "a namesake": (("", "", 0, 300), None, None),
}


@pytest.mark.parametrize("overwrite", [False, True])
def test_a_copy_differs_only_in_keys_and_tempos(library_of, theirs, tmp_path, overwrite):
    library, copy = library_of(tmp_path / "music", "a.mp3"), tmp_path / "copy.nml"
    stream = '<ENTRY><LOCATION DIR="" FILE="beatport://1/a.mp3" VOLUME=""/></ENTRY><ENTRY/>'
    before = [entry("a.mp3", *was) for was, _, _ in CHANGES.values()]
    after = [
        entry("a.mp3", *((overwrite and replaced) or filled or was))
        for was, filled, replaced in CHANGES.values()
    ]
    theirs.write_bytes(original := nml(*before, stream).encode())
    library.export(copy, collection=theirs, overwrite=overwrite)
    assert copy.read_bytes().decode() == nml(*after, stream) + MARK
    assert theirs.read_bytes() == original
    library.export(tmp_path / "again.nml", collection=copy, overwrite=overwrite)
    assert (tmp_path / "again.nml").read_bytes() == copy.read_bytes()


def test_what_stays_is_told_with_its_cause(library_of, tonal, theirs, tmp_path):
    library_of(tmp_path / "music", "a.mp3")
    theirs.write_text(nml(*(entry("a.mp3", *was) for was, _, _ in CHANGES.values())))
    told = tonal("export", tmp_path / "copy.nml", "--collection", theirs).stderr
    assert "Found 7 of the collection's 8 tracks" in told
    assert "set 3 keys and 3 tempos" in told
    assert "Kept 3 differing values; --overwrite" in told
    assert "Kept 2 differing tempos because of a beat grid; change the grid in Traktor" in told
    assert "Left 1 locked track unchanged" in told


@pytest.mark.parametrize(
    "tree",
    [TREE, "", "<PLAYLISTS/>", '<PLAYLISTS><NODE TYPE="FOLDER" NAME="$ROOT"/></PLAYLISTS>'],
    ids=["playlists", "none", "empty", "empty root"],
)
def test_a_set_joins_a_collection(library_of, theirs, tmp_path, tree, caplog):
    """Its playlist names a known track as the collection does, here in decomposed letters."""
    library = library_of(tmp_path / "music", "Café.mp3", "new.mp3")
    theirs.write_text(nml(entry("Cafe\u0301.mp3"), tree=tree), "utf-8")
    first, second = tmp_path / "Friday.nml", tmp_path / "Saturday.nml"
    library.save_set(first, library.tracks(), collection=theirs)
    assert "relocate the 1 track added" in caplog.text
    library.save_set(second, library.tracks()[::-1], collection=first)
    keys = ["D:/:dj/:Cafe\u0301.mp3", "".join(location_of(tmp_path / "music" / "new.mp3"))]
    expected = {"tonal/Friday": keys, "tonal 2/Saturday": keys[::-1]}
    if tree == TREE:
        expected = {"tonal": [], "tonal 2/Friday": keys, "tonal 3/Saturday": keys[::-1]}
    assert playlists(second) == expected
    read = TraktorCollection(second).nml
    assert read.collection.entries == len(read.collection.entry) == 2
    assert read.playlists.node.subnodes.count == len(expected)
    assert len(set(re.findall('UUID="(.*?)"', second.read_text("utf-8")))) == len(expected)


def test_a_playlist_names_the_entry_in_place_and_a_stem_as_one(library_of, theirs, tmp_path):
    library = library_of(tmp_path, "a.stem.mp4")
    volume, folder, name = location_of(tmp_path / "a.stem.mp4")
    here = entry(name, "<STEMS/>").replace("/:dj/:", folder).replace('"D:"', f'"{volume}"')
    theirs.write_text(nml(entry(name), here), "utf-8")
    library.save_set(tmp_path / "set.nml", library.tracks(), collection=theirs)
    (key,) = ElementTree.parse(tmp_path / "set.nml").iter("PRIMARYKEY")
    assert key.attrib == {"TYPE": "STEM", "KEY": volume + folder + name}


@pytest.mark.parametrize(
    ("path", "location"),
    [
        (PureWindowsPath(r"D:\dj\100% & é\a#.mp3"), ("D:", "/:dj/:100% & é/:", "a#.mp3")),
        (PureWindowsPath(r"C:\a.mp3"), ("C:", "/:", "a.mp3")),
        (PurePosixPath("/Volumes/TOSHIBA EXT/dj/a.mp3"), ("TOSHIBA EXT", "/:dj/:", "a.mp3")),
        (PurePosixPath("/run/media/ann/USB/dj/a.mp3"), ("USB", "/:dj/:", "a.mp3")),
        (PurePosixPath("/mnt/d/dj/a.mp3"), ("D:", "/:dj/:", "a.mp3")),
    ],
)
def test_locations(path, location):
    assert location_of(path) == location


@pytest.mark.posix
def test_a_volume_is_a_drive_or_the_boot_disk(library_of, theirs, caplog):
    library = library_of(Path("/"), "Volumes/USB/dj/a.mp3", "Volumes/Other/dj/a.mp3", "dj/b.mp3")
    places = ("USB/:dj/:a.mp3", "osx/:dj/:b.mp3")
    keys = "".join(f'<ENTRY><PRIMARYKEY TYPE="TRACK" KEY="{key}"/></ENTRY>' for key in places)
    theirs.write_text(nml(tree=TREE.replace("</PLAYLIST>", keys + "</PLAYLIST>")))
    found = library.tracks(Filters(playlist=theirs, playlist_name="tonal"))
    assert [str(track.path) for track in found] == ["/Volumes/USB/dj/a.mp3", "/dj/b.mp3"]
    assert not caplog.text


@pytest.mark.posix
def test_text_stays_text_and_an_impossible_path_is_left_out(library_of, database, tmp_path, caplog):
    names = ["<a> \"b\" & 'c'\t\n\u202e🎧.mp3", "bell\a.mp3", os.fsdecode(b"\xff.mp3")]
    library = library_of(tmp_path / ":d:", *names, title='"/><X>&amp;\n\x1b\uffff')
    file = tmp_path / "new.nml"
    Library(database.path, settings=Settings(notation="openkey")).export(file)
    (only,) = TraktorCollection(file).nml.collection.entry
    assert (only.location.file, only.info.key) == (names[0], "12m")
    assert only.title == '"/><X>&amp;\n\\x1b\\uffff'
    assert caplog.text.count("cannot hold a character of its path") == 2
    library.save_set(file, library.tracks())
    assert [track.path.name for track in library.tracks(Filters(playlist=file))] == names[:1]


def test_traktors_own_files_are_never_replaced(library_of, theirs, tmp_path):
    library, copy = library_of(tmp_path / "music", "a.mp3"), tmp_path / "copy.nml"
    for _ in range(2):  # a new collection of ours may have any name
        library.export(theirs)
    theirs.write_text(nml(entry("a.mp3")))
    for _ in range(2):
        library.export(copy, collection=theirs)
    for content in (theirs.read_bytes(), copy.read_bytes()):  # or our copy, put in its place
        theirs.write_bytes(content)
        with pytest.raises(FileError, match="the collection itself"):
            library.export(theirs, collection=theirs)
        with pytest.raises(FileError, match="was written by Traktor"):
            library.save_set(theirs, library.tracks())
        assert theirs.read_bytes() == content


def test_a_collection_is_copied_only_for_its_own_program(library_of, theirs, tmp_path):
    library = library_of(tmp_path / "music", "a.mp3")
    theirs.write_text("<DJ_PLAYLISTS><COLLECTION/></DJ_PLAYLISTS>")
    for name in ("set.xml", "set.crate"):
        with pytest.raises(UsageError, match=rf"Traktor, so end '{name}' in \.nml"):
            library.save_set(tmp_path / name, library.tracks(), collection=theirs)
    with pytest.raises(FileError, match="not a Traktor collection"):
        library.export(tmp_path / "set.nml", collection=theirs)
    assert [*tmp_path.glob("set.*")] == []
