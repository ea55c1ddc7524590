"""Finding the files that hold the same recording."""

from collections import defaultdict

from indexer.library.analysis.harmony import DESCRIPTOR
from indexer.library.search.staleness import refresh_descriptors, select_comparable
from indexer.progress import Progress, no_progress
from indexer.records.filters import Filters
from indexer.records.track import Track
from indexer.similarity.descriptor import read_descriptors
from indexer.similarity.fingerprints import Fingerprint, possible_copies, same_recording
from indexer.store.database import Database
from indexer.store.frames import load_frames
from indexer.store.search import load_recordings
from indexer.store.tracks import tracks_by_id

_BATCH = 500  # pairs whose frames are read in one session


def find_duplicates(
    database: Database,
    filters: Filters,
    progress: Progress = no_progress,
) -> list[list[Track]]:
    """Groups of two or more among the tracks that pass the filters, all in the order of paths."""
    with database.read() as session:
        select_comparable(session, filters)
        recordings = load_recordings(session, DESCRIPTOR)
    refresh_descriptors(database, recordings.ids, recordings.descriptors)

    # Files whose coded audio is the same need no comparing, and one of them can stand for all.
    same_bytes: defaultdict[str, list[int]] = defaultdict(list)
    for row, audio_id in enumerate(recordings.audio_ids):
        same_bytes[audio_id].append(row)
    firsts = [rows[0] for rows in same_bytes.values()]
    groups = {
        recordings.ids[rows[0]]: [recordings.ids[row] for row in rows]
        for rows in same_bytes.values()
    }
    ids = [*groups]
    descriptors = read_descriptors([recordings.descriptors[row] for row in firsts])
    pairs = [(ids[i], ids[j]) for i, j in possible_copies(descriptors)]

    for start in range(0, len(pairs), _BATCH):
        progress(start, len(pairs))
        batch = [(a, b) for a, b in pairs[start : start + _BATCH] if groups[a] is not groups[b]]
        if not batch:
            continue
        with database.read() as session:
            frames = load_frames(session, [*{track_id for pair in batch for track_id in pair}])
        fingerprints = {track_id: Fingerprint(each) for track_id, each in frames.items()}
        for a, b in batch:
            apart = groups[a] is not groups[b] and a in fingerprints and b in fingerprints
            if apart and same_recording(fingerprints[a], fingerprints[b]):
                groups[a].extend(groups[b])
                groups.update(dict.fromkeys(groups[b], groups[a]))

    labels = {i: group[0] for group in groups.values() if len(group) > 1 for i in group}
    if not labels:
        return []
    found: defaultdict[int, list[Track]] = defaultdict(list)
    with database.read() as session:
        for track in tracks_by_id(session, [*labels]).values():
            found[labels[track.id]].append(track)
    return [group for group in found.values() if len(group) > 1]
