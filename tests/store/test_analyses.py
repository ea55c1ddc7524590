import numpy as np

from indexer.store.frames import load_frames, pack_frames, save_frames


def test_frames_saved_one_by_one_share_their_blocks_and_all_come_back(database):
    rng = np.random.default_rng(0)
    saved = {}
    # Some tracks are saved again, from the last row group and from an earlier one.
    for track_id in [*range(1, 20), 18, 3, *range(20, 37)]:
        saved[track_id] = rng.integers(256, size=(750, 24), dtype=np.uint8)
        with database.write() as session:
            save_frames(session, {track_id: pack_frames(saved[track_id])})
    with database.read() as session:
        loaded = load_frames(session, [*saved])
        assert session.connection.sql("SELECT count(*) FROM chroma").fetchall() == [(len(saved),)]
    assert {i: each.tobytes() for i, each in loaded.items()} == {
        i: each.tobytes() for i, each in saved.items()
    }
    assert database.path.stat().st_size < 2 * sum(each.size for each in saved.values())
