"""Reading what a set is picked by, for the whole of a session's `selection` at once."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from indexer.similarity.transitions import Ends
from indexer.store.session import Session


@dataclass(frozen=True, slots=True, eq=False)
class Pool:
    ids: NDArray[np.int32]
    ends: Ends
    key_confidences: NDArray[np.float32]
    tempo_confidences: NDArray[np.float64]
    durations: NDArray[np.float64]


def load_pool(session: Session) -> Pool:
    columns = session.arrays("mixing_ends")
    opening, closing = (columns[name].astype(np.intp) for name in ("opening_key", "closing_key"))
    rest = (columns[name] for name in ("confidence", "tempo_confidence", "duration"))
    return Pool(columns["id"], Ends(opening, closing, columns["tempo"]), *rest)
