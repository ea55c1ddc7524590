"""From the data to the weights of the tempo model, and its figures."""

import csv
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
from scipy.optimize import minimize_scalar

from indexer.detection.tempo import OCTAVES, TEMPO_WEIGHTS, TOLERANCE, TempoEstimate, TempoModel
from research.datasets.corpus import FOLDS, RESERVED_SHARE, cached, listed
from research.datasets.examples import share_of
from research.datasets.synthesis.grooves import free_time, grooved, metronome
from research.datasets.synthesis.studio import Studio
from research.datasets.synthesis.styles import band, blues, guitar, swing
from research.training.layer import Weights
from research.training.tempo import examples
from research.training.tempo.examples import Example
from research.training.tempo.fitting import fit_tempo

_STYLES = (*[grooved] * 6, band, blues, swing, guitar, metronome, metronome)
# How many of a batch come from each set. The first folder of recordings is the most varied.
_FIRST_FOLDER, _OTHER_FOLDERS = 24, 11
_SYNTHETIC = {"grooves": 18, "free time": 3, "pulseless": 4}


def rebuild_tempo(
    folders: Sequence[Path], fonts: Sequence[Path], cache: Path, output: Path, seed: int
) -> None:
    """Also leaves tempo-unheard.tsv in `cache`, which `research.benchmarks.tempo` takes."""
    studio = Studio(fonts)
    makers = {folder.name: partial(examples.recordings, folder, seed) for folder in folders} | {
        "grooves": partial(examples.composed, studio, _STYLES, 1200, seed),
        "free time": partial(examples.composed, studio, [free_time], 300, seed),
        "pulseless": partial(examples.pulseless, studio, 450, seed),
    }
    sets: dict[str, list[Example]] = {
        name: cached(cache / f"tempo-{name}-{seed}.pickle", partial(listed, make))
        for name, make in makers.items()
    }
    counts = dict.fromkeys(sets, _OTHER_FOLDERS) | {folders[0].name: _FIRST_FOLDER} | _SYNTHETIC
    members = []
    for fold in range(FOLDS):
        seen = {
            name: ([e for e in found if _fold(e) not in (fold, None)], counts[name])
            for name, found in sets.items()
        }
        members.append(fit_tempo(seen, FOLDS * seed + fold))
    whole = [e for folder in folders for e in sets[folder.name] if not e.is_excerpt]
    sharpness = _fit_sharpness(members, [e for e in whole if _fold(e) is not None])
    np.savez(output / TEMPO_WEIGHTS.name, allow_pickle=False, **_ensemble(members, sharpness))
    _save_answers(whole, _unheard(members, sharpness, whole), cache / "tempo-unheard.tsv")
    _print_pulseless(members, sets["free time"] + sets["pulseless"])


def _fold(example: Example) -> int | None:
    """None for the reserved groups, which no member learns from."""
    if share_of(example.group) < RESERVED_SHARE:
        return None
    return int(FOLDS * share_of(f"fold of {example.group}"))


def _ensemble(members: Sequence[Weights], sharpness: float) -> Weights:
    weights = {name: np.concatenate([member[name] for member in members]) for name in members[0]}
    return weights | {"sharpness": np.array(sharpness, np.float32)}


def _unheard(
    members: Sequence[Weights], sharpness: float, scored: Sequence[Example]
) -> list[TempoEstimate | None]:
    """Each by the member that never heard its group, or if it is reserved by all of them."""
    teams = {None: members} | {fold: [member] for fold, member in enumerate(members)}
    models = {fold: TempoModel(_ensemble(team, sharpness)) for fold, team in teams.items()}
    return [models[_fold(example)].estimate(example.periodicity) for example in scored]


def _fit_sharpness(members: Sequence[Weights], scored: Sequence[Example]) -> float:
    """On recordings alone: synthetic music would make the model too sure."""

    def surprise(sharpness: float) -> float:
        total = 0.0
        for example, found in zip(scored, _unheard(members, sharpness, scored), strict=True):
            if found and example.tempo:
                is_right = np.abs(found.bpm * np.array(OCTAVES) / example.tempo - 1) <= TOLERANCE
                chance = is_right @ found.chances if is_right.any() else 1 - sum(found.chances)
                total -= np.log(chance + 1e-3)
        return total

    return float(minimize_scalar(surprise, bounds=(0.3, 2), options={"xatol": 0.01}).x)


def _save_answers(
    scored: Sequence[Example], answers: Sequence[TempoEstimate | None], path: Path
) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file, delimiter="\t", lineterminator="\n")
        table.writerow(("file", "tempo", "confidence", "reserved"))
        for example, found in zip(scored, answers, strict=True):
            tempo, confidence = found.within(None) if found else (0, 0)
            table.writerow((example.name, tempo, confidence, int(_fold(example) is None)))


def _print_pulseless(members: Sequence[Weights], scored: Sequence[Example]) -> None:
    caught = defaultdict(list)
    for example, found in zip(scored, _unheard(members, 1, scored), strict=True):
        caught[example.name].append(found is None)
    print("\nNo tempo, out of fold")
    for name, each in caught.items():
        print(f"{name}: {np.mean(each):.1%} of {len(each)}")
