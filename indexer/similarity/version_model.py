"""Whether a match is a version: a logistic model of its evidence.

research/training/versions.py fits it.
"""

import json
import math
from functools import cache
from pathlib import Path

from indexer.similarity.version_evidence import Evidence, usual_strength

WEIGHTS_FILE = Path(__file__).with_name("version_weights.json")
VERSION_THRESHOLD = 0.5  # from this score a track is called a version

_SPREAD = 5  # the log odds are divided by this, so that the scores of versions do not all read 1.00
# A lead counts linearly up to about this share of the usual level, and then by its logarithm.
_LINEAR_LEAD = 0.5


def features(evidence: Evidence) -> dict[str, float]:
    """What the model weighs, for a match of some strength.

    The query's chance level rises with the size of the library. On real music, the lead of the best
    unrelated track over that level then stays the same, while its ratio to the level shrinks. So a
    match is judged by its lead, which holds a large library to the same standard as a small one.
    """
    match = evidence.match
    lead = (match.strength - evidence.query_level) / usual_strength(evidence.usual_cells)
    return {
        "lead": math.asinh(lead / _LINEAR_LEAD),
        "repetition": math.log(match.repetition),
        "other_level": math.log(evidence.other_level),
        "cells": math.log(match.cells),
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


@cache
def _weights() -> dict[str, float]:
    weights: dict[str, float] = json.loads(WEIGHTS_FILE.read_text("utf-8"))
    return weights
