"""What holds for every program: choosing a playlist by name, and what a program cannot take."""

import plistlib
from dataclasses import replace
from itertools import count
from urllib.parse import quote
from xml.sax.saxutils import quoteattr

import pytest

from indexer import (
    FileError,
    Filters,
    Library,
    NoSuchPlaylistError,
    PlaylistSettings,
    Settings,
    UsageError,
)

NAMES = ("Café #1 & 100%.mp3", "b+c.mp3", "Звезда.mp3")
STREAM, GONE = 3, 4
# A folder is a list of nodes, and a playlist a tuple of places in NAMES.
TREE = [
    ("Gigs", [("2024", [("Friday", (2, STREAM, 0, GONE, 2))]), ("Warm-up", (1,)), ("Empty", ())]),
    ("Radio", [("Friday", (1, 0)), ("AC/DC & Björk", (0,))]),
    ("Warm-up", (0, 1)),
    ("Twice", (0,)),
    ("Twice", (1,)),
]
LABELS = (
    *("Gigs/2024/Friday", "Gigs/Warm-up", "Gigs/Empty", "Radio/Friday", "Radio/AC/DC & Björk"),
    *("Warm-up", "Twice [1]", "Twice [2]"),
)


def rekordbox(tree):
    uris = [f"file://localhost/C:/Music/{quote(name, '#+')}" for name in NAMES]
    uris.append("file://localhostsoundcloud:tracks:1")

    def node(name, below):
        if isinstance(below, list):
            return f'<NODE Type="0" Name="{name}">{"".join(node(*n) for n in below)}</NODE>'
        by_place = below == (1, 0)
        keys = "".join(f'<TRACK Key="{uris[n] if by_place else n}"/>' for n in below)
        return f'<NODE Type="1" Name={quoteattr(name)} KeyType="{by_place:d}">{keys}</NODE>'

    tracks = "".join(f'<TRACK TrackID="{n}" Location="{uri}"/>' for n, uri in enumerate(uris))
    parts = f"<COLLECTION>{tracks}</COLLECTION><PLAYLISTS>{node('ROOT', tree)}</PLAYLISTS>"
    return f"<DJ_PLAYLISTS>{parts}</DJ_PLAYLISTS>".encode()


def traktor(tree):
    keys = [*(f"USB/:dj/:{name}" for name in NAMES), "beatport://tracks/1", ""]

    def node(name, below):
        if isinstance(below, list):
            inner = f"<SUBNODES>{''.join(node(*each) for each in below)}</SUBNODES>"
        elif below is None:
            inner = '<SMARTLIST><SEARCH_EXPRESSION QUERY="$BPM > 120"/></SMARTLIST>'
        else:
            entries = (f"<ENTRY><PRIMARYKEY KEY={quoteattr(keys[n])}/></ENTRY>" for n in below)
            inner = f'<PLAYLIST ENTRIES="1">{"".join(entries)}</PLAYLIST>'
        return f"<NODE NAME={quoteattr(name)}>{inner}</NODE>"

    return f"<NML><COLLECTION/><PLAYLISTS>{node('$ROOT', tree)}</PLAYLISTS></NML>".encode()


def itunes(tree):
    uris = [f"file:///Users/ann/{quote(name.replace('é', 'e' + chr(0x301)))}" for name in NAMES]
    tracks = [*({"Location": uri} for uri in uris), {"Name": "In the cloud"}]
    playlists = [{"Name": "Library", "Master": True}, {"Name": "Music", "Distinguished Kind": 4}]
    ids = map(str, count())

    def add(nodes, parent):
        for name, below in nodes:
            playlists.append(own := {"Name": name, "Playlist Persistent ID": next(ids), **parent})
            if isinstance(below, list):
                own["Folder"] = True
                add(below, {"Parent Persistent ID": own["Playlist Persistent ID"]})
            elif below:
                own["Playlist Items"] = [{"Track ID": n} for n in below]

    add(tree, {})
    by_id = {str(n): {"Track ID": n, **track} for n, track in enumerate(tracks)}
    return plistlib.dumps({"Tracks": by_id, "Playlists": playlists})


COLLECTIONS = {"rekordbox.xml": rekordbox, "collection.NML": traktor, "Library.xml": itunes}


@pytest.fixture
def library(library_of, tmp_path):
    return library_of(tmp_path / "music", *NAMES)


@pytest.fixture
def nml(tmp_path):
    (file := tmp_path / "collection.nml").write_bytes(traktor([*TREE, ("Fast", None)]))
    return file


def listed(library, file, name=None):
    tracks = library.tracks(Filters(playlist=file, playlist_name=name))
    return [NAMES.index(track.path.name) for track in tracks]


@pytest.mark.parametrize("name", COLLECTIONS)
def test_one_playlist_of_a_collection(library, tmp_path, name, caplog):
    (file := tmp_path / name).write_bytes(original := COLLECTIONS[name](TREE))
    with pytest.raises(NoSuchPlaylistError, match="8 playlists; choose one") as raised:
        listed(library, file)
    assert raised.value.candidates == LABELS
    found = [listed(library, file, label) for label in LABELS]
    assert found == [[2, 0], [1], [], [1, 0], [0], [0, 1], [0], [1]]
    assert "2 of 5 entries are not in the library" in caplog.text
    with pytest.raises(FileError, match="name a new file"):
        library.save_set(file, library.tracks())
    assert file.read_bytes() == original
    file.write_bytes(COLLECTIONS[name](TREE[2:3]).decode().encode("utf-16"))
    assert listed(library, file) == [0, 1]
    assert 'taking its only playlist, "Warm-up"' in caplog.text
    file.write_bytes(COLLECTIONS[name]([]))
    with pytest.raises(FileError, match="holds no playlist"):
        listed(library, file)


def test_a_name_needs_only_the_folders_that_set_it_apart(library, nml, caplog):
    assert listed(library, nml, "2024/Friday") == [2, 0]
    assert listed(library, nml, " ac/dc &  bjork") == [0]
    assert listed(library, nml, "Warm-up") == [0, 1]
    assert 'taking "Warm-up", and not "Gigs/Warm-up"' in caplog.text
    for name, cause in {
        "friday": '2 playlists called "friday"; name "Gigs/2024/Friday" or "Radio/Friday"',
        "Twice": r'name "Twice \[1\]" or "Twice \[2\]"',
        "emtpy": r'did you mean "Gigs/Empty"\?',
        "Radio": 'did you mean "Radio/Friday" or "Radio/AC/DC & Björk"',
        "zzz": 'no playlist "zzz"; choose another',
        "Fast": "is a smart list",
    }.items():
        with pytest.raises(FileError, match=cause):
            listed(library, nml, name)


def test_the_commands_take_a_name_and_list_the_names(library, tonal, nml, tmp_path):
    told = tonal("list", "--playlist", nml, status=1, env={"PYTHONUTF8": "1"}).stderr
    assert told.splitlines()[1:] == [f"  {label}" for label in (*LABELS, "Fast")]
    chosen = ("--playlist", nml, "--playlist-name", "AC/DC & Björk")
    no_locale = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    refused = tonal("plan", *chosen, "--save", nml, status=1, env=no_locale)
    assert "would lose all else" in refused.stderr
    library.export(tmp_path / "a.xml", Filters(playlist=nml, playlist_name="Radio/Friday"))
    assert listed(library, tmp_path / "a.xml", "tonal/Radio/Friday") == [1, 0]


def test_similar_starts_from_a_named_playlist(library, nml):
    found = library.similar(nml, Filters(playlist_name="Radio/Friday"), by="profile")
    assert [each.track.path.name for each in found] == [NAMES[2]]


def test_a_saved_query_takes_a_name(library, database, nml, tmp_path):
    query = f'list --playlist "{nml}" --playlist-name "Twice [2]"'
    chosen = PlaylistSettings(folder=tmp_path / "lists", saved=(("Mine", query),))
    (written,) = Library(database.path, settings=Settings(playlists=chosen)).playlists().written
    assert listed(library, written) == [1]


def test_other_playlists_may_still_end_in_xml_and_have_no_names(library, tmp_path):
    xspf = "<playlist><trackList><track><location>b+c.mp3</location></track></trackList></playlist>"
    for content in (xspf, "b+c.mp3"):
        (file := tmp_path / "list.xml").write_text(content)
        assert listed(library, file) == [1]
        with pytest.raises(FileError, match="leave out --playlist-name"):
            listed(library, file, "Friday")
    with pytest.raises(UsageError, match="--playlist-name needs --playlist"):
        listed(library, None, "Friday")
    with pytest.raises(UsageError, match="playlist_name cannot be 7"):
        Filters(playlist=file, playlist_name=7)


def test_a_damaged_collection_is_refused(library, tmp_path):
    entities = b'<!DOCTYPE a [<!ENTITY b "c"><!ENTITY d "&b;&b;">]><plist>&d;</plist>'
    for name, write in COLLECTIONS.items():
        for content, cause in (
            (write(TREE)[:-20], "not well-formed"),
            (bytes(100), "not well-formed"),
            (entities, "entities"),
            (b"<NML>" + b"<NODE/>" * 10**6, "cut short"),
            (b"<NML>" + b"<NODE>" * 1000, "nested"),
        ):
            (file := tmp_path / name).write_bytes(content)
            with pytest.raises(FileError, match=cause):
                listed(library, file, "Warm-up")


@pytest.mark.parametrize(
    ("name", "warning"),
    [
        ("set.xml", "Rekordbox cannot play 3 files (.ogg, .opus, .wma)"),
        ("set.nml", "Traktor cannot play 1 file (.opus)"),
        ("set.crate", "Serato cannot play 2 files (.opus, .wma)"),
    ],
)
def test_what_a_program_cannot_take_is_named(library_of, tmp_path, name, warning, caplog):
    library = library_of(tmp_path / "music", "a.MP3", "b.ogg", "c.opus", "d.wma", "e.flac")
    *files, album = library.tracks()
    song = replace(album, title="Side A", file_start=0, file_end=200)
    library.save_set(tmp_path / name, [*files, song])
    assert warning in caplog.text
    assert str(files[2].path) in caplog.text
    assert "only whole files: Side A" in caplog.text
    assert library.tracks(Filters(playlist=tmp_path / name)) == files
