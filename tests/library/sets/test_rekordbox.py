from urllib.parse import quote, unquote
from xml.etree import ElementTree

import pytest
from pyrekordbox.rbxml import RekordboxXml

from indexer import FileError, Library, Settings
from tests.library.sets.conftest import TITLES

THEIRS = """<?xml version="1.0" encoding="UTF-8"?>

<DJ_PLAYLISTS Version="1.0.0">
  <PRODUCT Name="rekordbox" Version="6.6.2" Company="AlphaTheta"/>
  <COLLECTION Entries="4">
    <TRACK TrackID="1" Name="It&apos;s Tonality=&quot;&quot; /&gt;" AverageBpm="0.00"
           TotalTime="14" Location="{0}" Tonality="">
      <POSITION_MARK Name="Drop" Type="0" Start="0.025" Num="0"/>
    </TRACK>
    <TRACK TrackID="2" Name="Theirs" AverageBpm="62.00" Location="{1}" Tonality='Fmin'>
      <TEMPO Inizio="0.025" Bpm="62.00" Metro="4/4" Battito="1"/>
    </TRACK>
    <TRACK TrackID="4" Name="Namesake" TotalTime="300" Location="{2}" Tonality=""/>
    <TRACK TrackID="5" Name="Stream" Location="file://localhostsoundcloud:tracks:1" Tonality=""/>
  </COLLECTION>
  <PLAYLISTS>
    <NODE Type="0" Name="ROOT" Count="1">
      <NODE Name="tonal" Type="1" KeyType="0" Entries="1">
        <TRACK Key="2"/>
      </NODE>
    </NODE>
  </PLAYLISTS>
</DJ_PLAYLISTS>
""".replace("\n", "\r\n")


@pytest.fixture
def library(crate):
    return Library(crate.db)


@pytest.fixture
def theirs(library, tmp_path):
    """The first track is in place, and the next two are at the paths of another computer."""
    paths = {track.title: track.path for track in library.tracks()}
    places = [paths[TITLES[0]].as_posix(), *(f"/C:/Music/{paths[t].name}" for t in TITLES[1:3])]
    uris = ["file://localhost/" + quote(place.lstrip("/"), "/:#") for place in places]
    (path := tmp_path / "theirs.xml").write_bytes(THEIRS.format(*uris).encode())
    return path


def values(path):
    tracks = ElementTree.parse(path).iterfind("COLLECTION/TRACK")
    return [(track.get("Tonality"), track.get("AverageBpm")) for track in tracks]


def test_a_new_collection_reads_in_pyrekordbox(crate, library, tmp_path):
    clusters = library.cluster(by="signature", k=2).clusters
    assert "4 tracks and 2 playlists" in crate("export", tmp_path / "new.xml").stderr
    xml = RekordboxXml(tmp_path / "new.xml")
    found = {track.Name: (track.Tonality, track.AverageBpm) for track in xml.get_tracks()}
    assert [found[title] for title in TITLES] == [
        ("Dm", 118),
        ("Am", 124),
        ("Em", 130),
        ("Bm", 136),
    ]
    places = [
        each.get("Location") for each in ElementTree.parse(tmp_path / "new.xml").iter("TRACK")
    ]
    for track, place in zip(library.tracks(), places, strict=False):
        assert unquote(place) == "file://localhost/" + track.path.as_posix().lstrip("/")
    for cluster in clusters:
        keys = xml.get_playlist("tonal", f"{cluster.id:02} {cluster.label}").get_tracks()
        assert {xml.get_track(TrackID=key).Name for key in keys} == {
            t.title for t in cluster.tracks
        }


def test_only_the_empty_values_of_a_collection_change(crate, theirs, tmp_path):
    original = theirs.read_bytes()
    told = crate("export", tmp_path / "copy.xml", "--collection", theirs).stderr
    assert "Found 2 of the collection's 4 tracks" in told
    assert "Kept 1 differing value; --overwrite" in told
    assert "Kept 1 differing tempo because of a beat grid" in told
    filled = original.replace(b'"0.00"', b'"118.00"').replace(b'Tonality="">', b'Tonality="Dm">')
    assert (tmp_path / "copy.xml").read_bytes() == filled + b"<!-- Written by tonal -->\r\n"
    assert theirs.read_bytes() == original


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_the_others_are_replaced_on_request(crate, theirs, tmp_path, encoding):
    theirs.write_bytes(theirs.read_bytes().decode().encode(encoding))
    library = Library(crate.db, settings=Settings(notation="camelot"))
    library.export(tmp_path / "copy.xml", collection=theirs, overwrite=True)
    expected = [("7A", "118.00"), ("8A", "62.00"), ("", None), ("", None)]
    assert values(tmp_path / "copy.xml") == expected
    assert b'<TEMPO Inizio="0.025" Bpm="62.00"' in (tmp_path / "copy.xml").read_bytes()


def test_a_tempo_is_replaced_only_where_no_grid_states_it_too(crate, theirs, tmp_path):
    command = ("export", copy := tmp_path / "copy.xml", "--collection", theirs, "--overwrite")
    assert "Kept 1 differing tempo because of a beat grid" in crate(*command).stderr
    theirs.write_bytes(theirs.read_bytes().replace(b"<TEMPO ", b"<POSITION_MARK "))
    assert "grid" not in crate(*command).stderr
    assert values(copy)[1] == ("Am", "124.00")


def test_a_set_joins_a_collection_with_the_tracks_that_it_lacks(crate, theirs, tmp_path):
    crate("plan", "--first", "dawn", "--save", tmp_path / "Friday.xml", "--collection", theirs)
    xml = RekordboxXml(tmp_path / "Friday.xml")
    assert xml.get_playlist("tonal 2", "Friday").get_tracks() == [1, 2, 3, 6]
    assert xml.get_playlist("tonal").get_tracks() == [2]
    assert (xml.num_tracks, xml.root_playlist_folder.count) == (6, 2)


def test_the_users_own_export_is_never_replaced(library, theirs, tmp_path):
    original = theirs.read_bytes()
    with pytest.raises(FileError, match="the collection itself"):
        library.export(theirs, collection=tmp_path / "." / theirs.name)
    with pytest.raises(FileError, match="give this one as --collection"):
        library.export(theirs)
    assert theirs.read_bytes() == original
    for _ in range(2):  # but our own copy is
        library.export(tmp_path / "copy.xml", collection=theirs)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (THEIRS[:400], "not well-formed XML"),
        ("", "not well-formed XML"),
        ("<plist><dict/></plist>", "not a Rekordbox collection"),
        ('<!DOCTYPE a [<!ENTITY b "c"><!ENTITY d "&b;&b;">]><DJ_PLAYLISTS a="&d;"/>', "entities"),
        ("<DJ_PLAYLISTS>" + "<NODE>" * 1000, "nested"),
        (None, "over 250 MB"),
    ],
    ids=["cut", "empty", "other", "entities", "deep", "large"],
)
def test_bad_xml_is_refused_and_nothing_is_written(library, tmp_path, content, cause):
    with (tmp_path / "bad.xml").open("w") as file:
        file.truncate(251 * 10**6) if content is None else file.write(content)
    with pytest.raises(FileError, match=cause):
        library.export(tmp_path / "copy.xml", collection=tmp_path / "bad.xml")
    assert not (tmp_path / "copy.xml").exists()
