"""A library for whoever searches again and again, as the page does."""

from contextlib import suppress

from indexer.errors import TonalError
from indexer.library.cache import Cached
from indexer.library.front_end import FrontEnd
from indexer.library.search.candidates import Candidates
from indexer.records.choices import Measure
from indexer.records.filters import ALL_TRACKS, Filters

_FEW_TRACKS = 20_000


class RepeatedSearch(FrontEnd):
    """It keeps the candidates from one search to the next, so only one may run at a time."""

    def __init__(self, library: FrontEnd, *, versions_first: bool = False) -> None:
        """The page puts no versions first, since it has a button for those."""
        super().__init__(library.path, settings=library.settings)
        self._versions_first = versions_first
        # Those of `overall` have all that the other measures need, but for `evolution`.
        self._kept = Cached(
            lambda: Candidates(self._database, ALL_TRACKS, Measure.OVERALL), self.change_mark
        )

    def warm_up(self) -> None:
        """Run one search, so that the candidates and kernels are loaded before the user's first."""
        with suppress(TonalError):  # the user's own search will tell of it
            for track_id in self._kept.get().tracks.ids[:1].tolist():
                self.similar(track_id, by=Measure.VERSION)

    def make_room(self, tracks: int | None = None) -> None:
        """Drop the kept candidates before other work on many tracks. None means all tracks.

        In a large library, there is not enough memory for both.
        """
        if tracks is None or tracks > _FEW_TRACKS:
            self._kept.drop()

    def _candidates(self, filters: Filters, by: Measure) -> Candidates | None:
        is_whole = filters == ALL_TRACKS.with_threshold(self.settings.threshold)
        if is_whole and by != Measure.EVOLUTION:
            return self._kept.get()
        self.make_room(None if filters.ids is None else len(filters.ids))
        return None
