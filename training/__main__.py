"""Rebuild the key model's weights, and print how they score in cross-validation."""

import argparse
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch

from indexer.detection.ensemble import KeyModel
from indexer.detection.keyless import REASONS
from indexer.detection.network import KeyNetwork
from training import report
from training.corpus import FOLDS, Sets, Sources, assign_folds, gather, outside
from training.fitting import Weights, fit_calibration, fit_gate, fit_network

SHIPPED = Path(__file__).parents[1] / "indexer" / "detection" / "weights.npz"


def main() -> None:
    given = _arguments()
    torch.set_num_threads(1)  # the order of sums, and so the weights, would vary with the cores
    sources = Sources(given.billboard, given.labelled, given.unlabelled, given.scores, given.fonts)
    sets = gather(sources, given.seed, given.cache)
    folds = assign_folds(sets)
    members = []
    for fold in range(FOLDS):
        print(f"Fitting member {fold + 1} of {FOLDS}", flush=True)
        seen, seed = outside(sets, folds, fold), FOLDS * given.seed + fold
        members.append(fit_network(seen, seed) | fit_gate(seen, seed))
    weights = {name: np.concatenate([member[name] for member in members]) for name in members[0]}
    weights |= _calibration(sets, folds, members)
    np.savez(given.weights, allow_pickle=False, **weights)

    models = [KeyModel(member | {"calibration": weights["calibration"]}) for member in members]
    _report(sets, lambda example: models[folds[example.group]])
    if given.out_of_fold:
        probabilities = report.chances_of(
            sets["labelled"], lambda example: models[folds[example.group]]
        )
        names = [example.name for example in sets["labelled"]]
        np.savez(given.out_of_fold, files=names, probabilities=probabilities)
    if given.score_reserved:
        whole, songs = KeyModel(weights), sets["reserved"]
        print("\nThe whole ensemble, on Billboard's reserved artists")
        report.print_accuracy({"songs": songs, "30 s": report.clips_of(songs, 30)}, lambda _: whole)
        report.print_sections(songs, lambda _: whole)


def _calibration(sets: Sets, folds: dict[str, int], members: Sequence[Weights]) -> Weights:
    """Fitted on recordings alone: synthetic music would make the model too sure."""
    networks, songs = [KeyNetwork(member) for member in members], sets["billboard"]
    groups = (sets["labelled"], songs, report.clips_of(songs, 10))
    scored = [
        (np.array([networks[folds[e.group]].score(e.sounding).whole for e in group]), group)
        for group in groups
    ]
    return {"calibration": fit_calibration(scored)}


def _report(sets: Sets, model_for: report.ModelFor) -> None:
    songs = sets["billboard"]
    scored = {name: sets[name] for name in ("labelled", "billboard")}
    scored |= {f"billboard, {length} s": report.clips_of(songs, length) for length in (30, 10)}
    for example in sets["songs"] + sets["composed"]:
        scored.setdefault(example.name, []).append(example)
    print("\nKeys, out of fold")
    report.print_accuracy(scored, model_for)
    print("\nNo key, out of fold")
    music = {name: sets[name] for name in ("labelled", "unlabelled", "excerpts", "composed")}
    others = {kind: [e for e in sets["keyless"] if e.name == kind] for kind in REASONS}
    report.print_keyless(music | others, model_for)
    print("\nSections of Billboard's songs, out of fold")
    report.print_sections(songs, model_for)
    for name in ("labelled", "billboard"):
        print(f"\nA vote among neighbours: {name}")
        report.print_neighbour_vote(sets[name], model_for)


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m training", description=__doc__)
    for flag, meaning in {
        "--billboard": "the .npz of Billboard's chroma and keys",
        "--labelled": "a folder of audio whose labels.tsv has the columns file, key and artist",
        "--unlabelled": "a folder of audio whose labels.tsv has the column file",
        "--scores": "a folder of MuseScore files, with a folder for each composer",
        "--cache": "where to keep the analysed data; empty it when the data or its code changes",
    }.items():
        parser.add_argument(flag, type=Path, required=True, help=meaning)
    parser.add_argument("--fonts", type=Path, nargs="+", required=True, help="General MIDI .sf2")
    parser.add_argument("--weights", type=Path, default=SHIPPED, help="where to write the model")
    parser.add_argument("--out-of-fold", type=Path, help="an .npz for the labelled set's results")
    parser.add_argument("--score-reserved", action="store_true", help="for a final model only")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    tables = [folder / "labels.tsv" for folder in (given.labelled, given.unlabelled)]
    for path in (given.billboard, *tables, given.scores, *given.fonts, given.weights.parent):
        if not path.exists():
            parser.error(f"{path} does not exist; training/README.md says what is needed")
    return given


if __name__ == "__main__":
    main()
