"""Names for clusters of harmonic style, such as "minor vamps on one or two chords".

A label is a few traits, each of which a track has or lacks. More than half of a cluster's tracks
have all the traits of its label at once. Of all such labels, the cluster gets the one that best
sets it apart from the library. No two labels begin with the same two words.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cache
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from indexer.clustering.harmony_features import HarmonyFeatures
from indexer.clustering.space import Integers

_MOST_TRAITS = 3
# Each trait adds this to a label's merit, in nats, because "minor loops" tells a musician more than
# "loops" even if most of the library is minor. It was chosen by reading labels. The pace earns no
# bonus, since it says least about the harmony.
_TRAIT_BONUS = 0.1
_ENOUGH = 2 / 3  # of a cluster. Beyond this share, a label gains more by being more specific.
_TAG_BONUS = 0.3  # since a genre or an artist tells a listener most
LONGEST_LABEL = 44  # characters, which fit a playlist's title
_OPENING = 2  # words, in which any two labels must differ
_LEAST_GAP = 0.15  # a trait's share in a cluster, minus its share in the rest of the library
_MOST_SENTENCES = 4


class Part(IntEnum):
    """A trait's place in a label, which has at most one trait in each.

    As in "Jazz: / slow-moving / minor / loops / with seventh chords". All after `FORM` follow
    "with".
    """

    TAG = -1
    PACE = 0
    SCALE = 1
    FORM = 2
    DEGREES = 3
    SEVENTHS = 4
    CHROMATICISM = 5
    COURSE = 6


_CLAIMS = {Part.PACE: "are {}", Part.SCALE: "have {} harmony", Part.FORM: "are built on {}"}


@dataclass(frozen=True, slots=True, eq=False)
class Trait:
    part: Part
    words: str
    holds: NDArray[np.bool]
    """For each track."""


def traits(f: HarmonyFeatures) -> list[Trait]:
    """The thresholds are judgements of when a musician would use the words.

    Of two traits that suit a cluster equally, the earlier is used.
    """
    minor, major = f["minor key"] > 0, f["minor key"] == 0
    heard = f["no chord"] < 0.5
    primary = heard & (f["primary chords"] >= 0.85)
    fourth, fifth = f["IV"] + f["iv"] >= 0.03, f["V"] + f["v"] >= 0.03
    one_four_five = primary & fourth & fifth
    vamp = heard & (f["two commonest roots"] >= 0.85) & ~one_four_five
    one_chord = vamp & (f["commonest root"] >= 0.85)
    flat_sevenths = f["chroma: b7"] >= np.maximum(0.035, f["chroma: 7"])
    table = {
        Part.PACE: {
            "slow-moving": heard & (f["chords a minute"] <= 18),
            "fast-moving": heard & (f["chords a minute"] >= 32),
        },
        Part.SCALE: {
            "major": major,
            "minor": minor,
            "diatonic": heard & (f["chromatic chords"] <= 0.05),
            "diatonic major": heard & major & (f["chromatic chords"] <= 0.05),
            "diatonic minor": heard & minor & (f["chromatic chords"] <= 0.05),
            **{
                name: f[f"{name} scale"] > 0
                for name in ("blues", "dorian", "mixolydian", "phrygian", "harmonic minor")
            },
        },
        Part.FORM: {
            "vamps on one chord": one_chord,
            "loops on two chords": vamp & ~one_chord & (f["loop"] > 0),
            "vamps on one or two chords": vamp,
            "I-IV-V": one_four_five,
            "ii-V changes": f["ii-V"] >= 0.05,
            "loops of three or four chords": f["short loop"] > 0,
            "loops": f["loop"] > 0,
            "harmony on I, IV and V": primary & (fourth | fifth) & (f["tonic"] >= 0.3),
            "falling fifths": f["falling fifths"] >= np.maximum(0.3, 1.5 * f["rising fifths"]),
            "progressions of many chords": f["triads"] >= 5,
            "harmony of three or four chords": heard & ~vamp & (f["triads"] <= 4.5),
        },
        Part.DEGREES: {
            "ii or vi": major & (f["ii"] + f["vi"] >= 0.1),
            "bVII": major & (f["bVII"] >= 0.08),
            "VI and VII": minor & (np.minimum(f["bVI"], f["bVII"]) >= 0.05),
            "a major V": minor & (f["V"] >= 0.08),
            "a strong dominant": f["V"] >= 0.18,
            "hardly any V": heard & ~vamp & ~fifth,
        },
        Part.SEVENTHS: {
            "flat sevenths": major & (flat_sevenths | (f["I7 and IV7"] >= 0.15)),
            "seventh chords": f["sevenths"] >= 0.2,
            "dominant sevenths": f["dominant sevenths"] >= 0.1,
            "minor seventh chords": f["minor sevenths"] >= 0.1,
            "major seventh chords": f["major sevenths"] >= 0.1,
            "plain triads": heard & ~vamp & (f["sevenths"] <= 0.03),
        },
        Part.CHROMATICISM: {
            "blue thirds": major & primary & (f["chroma: both thirds"] >= 0.035),
            "secondary dominants": major & (f["secondary dominants"] >= 0.05),
            "chords from outside the key": f["chromatic chords"] >= 0.15,
            "chromatic notes": f["chroma: outside the scale"] >= 0.16,
        },
        Part.COURSE: {
            "stepwise changes": f["rising steps"] + f["falling steps"] >= 0.35,
            "much repetition": ~vamp & (f["repeated changes"] >= 0.7),
            "little repetition": f["repeated changes"] <= 0.4,
            "key changes": f["key change"] > 0,
            "long stretches of no chord": f["no chord"] >= 0.3,
        },
    }
    return [Trait(part, *each) for part, named in table.items() for each in named.items()]


def harmony_labels(
    features: HarmonyFeatures, members: Mapping[int, Integers], of_tags: Sequence[Trait] = ()
) -> dict[int, str]:
    """Where two labels would begin alike, the one that suits its cluster better is given.

    A cluster for which no true label is left is not in the result. `of_tags` holds further
    traits, from `tag_traits`.
    """
    every = [*of_tags, *traits(features)]

    @cache
    def library_share(label: tuple[Trait, ...]) -> float:
        return float(np.logical_and.reduce([trait.holds for trait in label]).mean())

    def merit(label: tuple[Trait, ...], share: float) -> float:
        if len(label) == 1 and label[0].part in (Part.TAG, Part.SCALE):
            return 0  # "minor harmony" says no more than the keys do, and "calm harmony" nothing
        lift = share / library_share(label)
        bonus = _TRAIT_BONUS * sum(trait.part != Part.PACE for trait in label)
        bonus += _TAG_BONUS * label[0].words.endswith(":")
        return float(min(share, _ENOUGH) * np.log(lift) + bonus)

    offers = [
        (merit(label, share), share, cluster_id, label)
        for cluster_id, rows in members.items()
        for label, share in _true_labels(every, rows)
    ]
    labels: dict[int, str] = {}
    taken = set()
    for *_, cluster_id, label in sorted(offers, key=lambda offer: offer[:2], reverse=True):
        for words in _wordings(label):
            opening = tuple(words.casefold().split(" with ")[0].split()[:_OPENING])
            if cluster_id not in labels and opening not in taken:
                labels[cluster_id] = words
                taken.add(opening)
    return labels


def distinctions(features: HarmonyFeatures, members: NDArray[np.bool]) -> list[str]:
    """Sentences on the traits that these tracks have far more often than the others."""
    if members.all():
        return []
    shares = [(t.holds[members].mean(), t.holds[~members].mean(), t) for t in traits(features)]
    sentences: dict[Part, str] = {}
    for inside, outside, trait in sorted(shares, key=lambda each: each[1] - each[0]):
        if inside - outside >= _LEAST_GAP and trait.part not in sentences:
            verb = "have {}" if "harmony" in trait.words else _CLAIMS.get(trait.part, "have {}")
            claim = verb.format(trait.words)
            sentences[trait.part] = f"{inside:.0%} {claim}, against {outside:.0%} of the rest."
    return [*sentences.values()][:_MOST_SENTENCES] or ["Its harmony is much like that of the rest."]


def wording(label: tuple[Trait, ...]) -> str:
    head = [trait.words for trait in label if trait.part <= Part.FORM]
    tail = [trait.words for trait in label if trait.part > Part.FORM]
    if all(trait.part != Part.FORM for trait in label):
        head.append("harmony")
    return " ".join([*head, "with", " and ".join(tail)] if tail else head)


def _wordings(label: tuple[Trait, ...]) -> Iterator[str]:
    """The label cut to fit, and then turned round, as in "seventh chords in loops"."""
    while len(wording(label)) > LONGEST_LABEL:
        label = label[:-1]
    yield wording(label)
    head = tuple(trait for trait in label if trait.part <= Part.FORM)
    if label[0].part != Part.TAG:
        turned = (f"{trait.words} in {wording(head)}" for trait in label[len(head) :])
        yield from (words for words in turned if len(words) <= LONGEST_LABEL)


def _true_labels(every: list[Trait], rows: Integers) -> Iterator[tuple[tuple[Trait, ...], float]]:
    """Each label that is true of more than half of these tracks, with the share."""
    common = {trait: holds for trait in every if (holds := trait.holds[rows]).mean() > 0.5}
    for length in range(1, _MOST_TRAITS + 1):
        for label in combinations(common, length):
            if label[0].part <= Part.FORM and len({trait.part for trait in label}) == length:
                share = np.logical_and.reduce([common[trait] for trait in label]).mean()
                if share > 0.5:
                    yield label, float(share)
