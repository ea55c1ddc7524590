"""Whether a match is a version: a logistic model of its evidence.

research/training/versions.py fits it.
"""

import json
import math
from dataclasses import replace
from functools import cache
from pathlib import Path

from indexer.similarity.version_evidence import Evidence, usual_strength

WEIGHTS_FILE = Path(__file__).with_name("version_weights.json")
VERSION_THRESHOLD = 0.5  # from this score a track is called a version

_SPREAD = 5  # the log odds are divided by this, so that the scores of versions do not all read 1.00
# Times the usual chance level. In three real libraries, levels lay from 0.59 to 1.81 times it.
_LEVEL_BOUNDS = (0.5, 2)


def features(evidence: Evidence) -> dict[str, float]:
    """What the model weighs, for a match of some strength."""
    match = evidence.match
    return {
        "strength": math.log(match.strength),
        "repetition": math.log(match.repetition),
        "query_level": math.log(evidence.query_level),
        "other_level": math.log(evidence.other_level),
        "usual_cells": math.log(max(evidence.usual_cells, 1)),
        "bias": 1,
    }


def version_score(evidence: Evidence) -> float:
    """From 0 to 1, and 0.5 at even odds."""
    if not evidence.match.strength:
        return 0
    log_odds = sum(_weights()[name] * value for name, value in features(evidence).items())
    if evidence.match.loop_only and log_odds > -1:
        log_odds = -1 / (2 + log_odds)  # below 0, in the same order
    return 1 / (1 + math.exp(-log_odds / _SPREAD))


def is_settled(evidence: Evidence) -> bool:
    """Whether the verdict is the same at any chance level that the other track may have."""
    usual = usual_strength(evidence.match)
    highest, lowest = (
        version_score(replace(evidence, other_level=bound * usual)) for bound in _LEVEL_BOUNDS
    )
    return highest < VERSION_THRESHOLD or lowest >= VERSION_THRESHOLD


@cache
def _weights() -> dict[str, float]:
    weights: dict[str, float] = json.loads(WEIGHTS_FILE.read_text("utf-8"))
    return weights
