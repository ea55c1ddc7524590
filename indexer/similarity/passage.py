"""Where two tracks match."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Passage:
    """The start and the end in each track, in seconds."""

    query: tuple[float, float]
    other: tuple[float, float]

    def from_time(self, start: float) -> "Passage":
        """For a query that is an excerpt, which begins at `start` in its track."""
        return Passage((start + self.query[0], start + self.query[1]), self.other)
