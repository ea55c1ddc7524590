from indexer import Filters, Settings
from indexer.library.front_end import FrontEnd
from tests.music import write_piece


def test_a_key_that_is_rejected_while_the_plan_waits_is_not_written(database, tmp_path):
    for seed in range(2):
        write_piece(tmp_path / "music" / f"{seed}.flac", seed=seed)
    (library := FrontEnd(database.path, settings=Settings(jobs=1))).scan(tmp_path / "music")
    plan = library.plan_tagging(Filters(), threshold=0)
    library.set_key("0.flac", "F#m")
    library.set_tempo("1.flac", 99)  # which this plan does not write
    assert [step.status for step in library.apply(plan)] == ["failed", "written"]
    assert [track.tag_text for track in library.tracks()] == [None, "C"]
