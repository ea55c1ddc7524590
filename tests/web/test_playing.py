"""What is heard is what the page shows, in Chromium and in Firefox."""

import shutil

import numpy as np
import pytest

from indexer import Library, Settings
from tests.albums import write_sheet
from tests.audio.clocks import CONVERTED, PLAYED_AS_THEY_ARE, analysed, clock, second_in
from tests.conftest import Program
from tests.web.firefox import running_firefox
from tests.web.servers import ServerThread

FILES = PLAYED_AS_THEY_ARE | CONVERTED
NAMES = (
    *("steady.mp3", "plain.flac", "plain.opus", "plain.m4a"),
    *("headless.mp3", "joined.mp3", "chained.ogg", "damaged.flac"),
)
SONG_START = 31  # seconds; a cue sheet with short songs is not believed
# The page's clock and the sound are read together, several times. A busy machine delays either.
LISTEN = """async ({ id, place }) => {
  const until = async (holds) => {
    for (const begun = Date.now(); !holds(); await new Promise((go) => setTimeout(go, 10))) {
      if (Date.now() - begun > 60_000) throw new Error(`never true: ${holds}`);
    }
  };
  const audio = document.getElementById("audio");
  await until(() => audio.src.includes(`audio/${id}`) && audio.currentTime > 0);
  if (!window.ear) {
    const context = new AudioContext();
    window.ear = new AnalyserNode(context, { fftSize: 4096 });
    context.createMediaElementSource(audio).connect(window.ear).connect(context.destination);
  }
  await until(() => window.ear.context.state === "running");
  await until(() => Number(document.getElementById("seek")?.max) > place);
  const bar = document.getElementById("seek");
  bar.value = place;
  bar.dispatchEvent(new Event("input", { bubbles: true }));
  const readings = [];
  let next = place + 0.4;
  while (readings.length < 5) {
    await until(() => audio.ended || (!audio.seeking && audio.currentTime > next));
    const samples = new Float32Array(window.ear.fftSize);
    window.ear.getFloatTimeDomainData(samples);
    readings.push([audio.currentTime, Array.from(samples)]);
    next = audio.currentTime + 0.05;
  }
  audio.pause();
  return { readings, rate: window.ear.context.sampleRate, length: audio.duration, src: audio.src };
}"""


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    music = tmp_path_factory.mktemp("music")
    for name in NAMES:
        (music / name).write_bytes(FILES[name]())
    (music / "album.mp3").write_bytes(clock("mp3", "libmp3lame", 0, 62, bit_rate=0, write_xing="0"))
    write_sheet(music / "album.cue", "album.mp3", ("00:00:00", f"00:{SONG_START}:00"))
    library = Library(tmp_path_factory.mktemp("index") / "a.duckdb", settings=Settings(jobs=1))
    library.scan(music)
    return library


@pytest.fixture(scope="module")
def served(library):
    yield (running := ServerThread(Program(library.status().database)))
    running.stop()


@pytest.fixture(scope="module", params=["chromium", "firefox"])
def tab(request, served, tmp_path_factory):
    """The page is loaded once, and plays one file after another."""
    if request.param == "chromium":
        with request.getfixturevalue("browser").new_page() as page:
            page.goto(served.address)
            yield page
    elif program := shutil.which("firefox-esr") or shutil.which("firefox"):
        with running_firefox(program, tmp_path_factory.mktemp("firefox")) as firefox:
            firefox.goto(served.address)
            yield firefox
    else:
        pytest.skip("there is no Firefox")


@pytest.mark.parametrize("name", [*NAMES, "album.mp3"])
def test_a_seek_plays_the_place_that_the_page_shows(tab, library, name):
    track = [track for track in library.tracks() if track.path.name == name][-1]
    assert track.file_start == (None if name in NAMES else SONG_START)
    tab.click(f"#table tr[data-id='{track.id}'] td.key")
    found = tab.evaluate(LISTEN, {"id": track.id, "place": 10})
    assert "convert" not in found["src"]  # which the page asks for after an error
    assert found["length"] == pytest.approx(track.duration, abs=0.15)
    second_at, rate, errors = analysed(track.path)[1], found["rate"], []
    for shown, samples in found["readings"]:
        assert 10 < shown < track.duration
        middle = (track.file_start or 0) + shown - len(samples) / rate / 2
        errors.append(second_in(np.array(samples), rate) - second_at(middle))
    assert min(map(abs, errors)) < 0.15, errors
