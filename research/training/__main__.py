"""Rebuild the weights of the tempo, chord and key models, and print how the keys score."""

import argparse
from collections.abc import Sequence
from dataclasses import fields
from functools import partial
from pathlib import Path

import numpy as np
import torch

from indexer.detection.chord_network import ChordNetwork
from indexer.detection.ensemble import KeyModel
from indexer.detection.keyless import REASONS
from indexer.detection.model import CHORD_WEIGHTS, WEIGHTS
from indexer.detection.network import KeyNetwork
from research.datasets.corpus import FOLDS, Sets, Sources, assign_folds, cached, gather, outside
from research.training import report
from research.training.augmentation import inputs_of
from research.training.calibration import fit_calibration, fit_profiles
from research.training.chord_fitting import fit_chords
from research.training.key_fitting import KEY_SETS, fine_tune, pretrain
from research.training.keyless_fitting import fit_keyless
from research.training.layer import Weights
from research.training.teachers import Teachers
from research.training.tempo.rebuilding import rebuild_tempo

_SCORED_PIECES = 1800  # of the composed ones: enough for each style's figure
_PROFILED = 600  # of each set, so that the large synthetic ones do not decide what is usual


def main() -> None:
    given = _arguments()
    torch.set_num_threads(1)  # the order of sums, and so the weights, would vary with the cores
    with_tempos = [given.labelled, *given.beats]
    rebuild_tempo(with_tempos, given.fonts, given.cache, given.output, given.seed)
    sources = Sources(*(getattr(given, field.name) for field in fields(Sources)))
    sets, reserved = gather(sources, Teachers(*given.teachers).hear, given.seed, given.cache)
    folds = assign_folds(sets)
    chord_weights = cached(
        given.cache / f"chord-weights-{given.seed}.pickle", partial(fit_chords, sets, given.seed)
    )
    chords = ChordNetwork(chord_weights)
    members = _fit_members(sets, folds, chords, given.seed, given.cache)
    pairs = [_ensemble(members[fold::FOLDS]) for fold in range(FOLDS)]
    calibration = _calibration(sets, folds, chords, pairs)
    weights = _ensemble(members[:FOLDS])
    np.savez(given.output / CHORD_WEIGHTS.name, allow_pickle=False, **chord_weights)
    np.savez(given.output / WEIGHTS.name, allow_pickle=False, **weights, **calibration)

    models = [KeyModel(pair | calibration) for pair in pairs]
    out_of_fold = report.Detector(chords, lambda example: models[folds[example.group]])
    if given.out_of_fold:
        recordings = sets["labelled"] + sets["beats"]
        names, probabilities = [e.name for e in recordings], out_of_fold.probabilities(recordings)
        np.savez(given.out_of_fold, files=names, probabilities=probabilities)
    _report(sets, out_of_fold)
    if given.score_reserved:
        ensemble = KeyModel(weights | calibration)
        _report_reserved(reserved, report.Detector(chords, lambda _: ensemble))


def _fit_members(
    sets: Sets, folds: dict[str, int], chords: ChordNetwork, seed: int, cache: Path
) -> list[Weights]:
    """One member for each fold, trained without that fold, and then a twin of each member.

    The twins are not shipped. They show how members disagree on music that neither has heard.
    """
    inputs = {example: inputs_of(example, chords) for name in KEY_SETS for example in sets[name]}
    members = []
    for number in range(2 * FOLDS):
        seen, own_seed = outside(sets, folds, number % FOLDS), 2 * FOLDS * seed + number
        first, second = (cache / f"key-{name}-{own_seed}.pickle" for name in ("member", "tuned"))
        module = cached(first, partial(pretrain, seen, inputs, own_seed))
        weights = cached(second, partial(fine_tune, module, seen, inputs, own_seed))
        members.append(weights | fit_keyless(seen, own_seed))
    return members


def _ensemble(members: Sequence[Weights]) -> Weights:
    return {name: np.concatenate([member[name] for member in members]) for name in members[0]}


def _calibration(
    sets: Sets, folds: dict[str, int], chords: ChordNetwork, pairs: Sequence[Weights]
) -> Weights:
    """The composed pieces are left out. They are easy, and would make the model too sure."""
    networks, songs = [KeyNetwork(pair) for pair in pairs], sets["billboard"]
    groups = [sets[name] for name in ("labelled", "billboard", "arranged", "stems")]
    groups += [report.clips_of(songs, 30), report.clips_of(songs, 10), report.loops_of(songs)]
    groups.append(report.clips_of(sets["songs"], 30))
    usual = [e for name in KEY_SETS for e in sets[name][:_PROFILED] if len(e.frames)]
    profiles = fit_profiles(usual, chords)
    return fit_calibration(groups, chords, lambda e: networks[folds[e.group]], profiles)


def _report(sets: Sets, detector: report.Detector) -> None:
    songs = sets["billboard"]
    scored = {name: sets[name] for name in ("labelled", "billboard")}
    scored |= {f"billboard, {length} s": report.clips_of(songs, length) for length in (30, 10)}
    scored["billboard, loops"] = report.loops_of(songs)
    for example in sets["songs"] + sets["composed"][:_SCORED_PIECES] + sets["stems"]:
        scored.setdefault(example.name, []).append(example)
    print("\nKeys, out of fold")
    report.print_accuracy(scored, detector)
    print("\nNo key, out of fold")
    music = {name: sets[name] for name in ("labelled", "unlabelled", "beats", "excerpts", "stems")}
    others = {kind: [e for e in sets["keyless"] if e.name == kind] for kind in REASONS}
    report.print_keyless(music | others, detector)
    print("\nSections of Billboard's songs, out of fold")
    report.print_sections(songs, detector)
    for name in ("labelled", "billboard"):
        print(f"\nA vote among neighbours: {name}")
        report.print_neighbour_vote(sets[name], detector)


def _report_reserved(reserved: Sets, detector: report.Detector) -> None:
    songs = reserved["billboard"]
    scored = {"billboard": songs, "billboard, 30 s": report.clips_of(songs, 30)}
    print("\nThe whole ensemble, on the reserved songs")
    report.print_accuracy(scored | {"arranged": reserved["arranged"]}, detector)
    report.print_sections(songs, detector)


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m research.training", description=__doc__)
    for flag, meaning in {
        "--billboard": "the .npz of Billboard's chroma and keys",
        "--billboard-chords": "the .npz of its chords",
        "--labelled": "a folder of audio whose labels.tsv has file, key, bpm, artist and genre",
        "--unlabelled": "a folder of audio whose labels.tsv has the column file",
        "--whole-songs": "likewise, of whole pop and rock songs",
        "--soundtracks": "likewise, of instrumental music in many styles",
        "--charts": "a folder of .lab files whose labels.tsv has the columns file and key",
        "--midi": "a folder of MIDI files whose labels.tsv has the columns file and key",
        "--scores": "a folder of MuseScore files, with a folder for each composer",
        "--cache": "where to keep finished steps; empty it when the data or the code changes",
    }.items():
        parser.add_argument(flag, type=Path, required=True, help=meaning)
    for flag, meaning in {
        "--beats": "folders of loop-based music whose labels.tsv has file and bpm",
        "--fonts": "General MIDI .sf2",
    }.items():
        parser.add_argument(flag, type=Path, nargs="+", required=True, help=meaning)
    parser.add_argument(
        "--teachers", type=Path, nargs=2, required=True, help="clones of MusicalKeyCNN and S-KEY"
    )
    parser.add_argument("--output", type=Path, default=WEIGHTS.parent, help="the weights' folder")
    parser.add_argument("--out-of-fold", type=Path, help="an .npz for the recordings' results")
    parser.add_argument("--score-reserved", action="store_true", help="for a final model only")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    folders = (given.labelled, given.unlabelled, *given.beats, given.charts, given.midi)
    folders += (given.whole_songs, given.soundtracks)
    others = (given.billboard, given.billboard_chords, given.scores, *given.fonts, given.output)
    others += (*given.teachers,)
    for path in (*(folder / "labels.tsv" for folder in folders), *others):
        if not path.exists():
            parser.error(f"{path} does not exist; research/training/README.md says what is needed")
    return given


if __name__ == "__main__":
    main()
