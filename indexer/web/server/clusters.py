"""The routes for the clusters: to describe, rename and make them."""

import logging
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from threading import Lock, Thread
from typing import Any

from starlette.routing import Route

from indexer.errors import TonalError, UsageError
from indexer.library.cache import Cached
from indexer.library.core import member
from indexer.library.front_end import FrontEnd
from indexer.library.indexing.status import LibraryStatus
from indexer.records.choices import ClusterMethod
from indexer.text import printable
from indexer.web.server import cluster_jobs
from indexer.web.server.child import Child, Job
from indexer.web.server.requests import RequestParams, json_response, route, to_json

log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class Reclustering:
    running: bool = False
    done: int = 0
    total: int = 0
    news: tuple[str, ...] = ()
    error: str | None = None


class Clusters:
    """`state` may be read from any thread."""

    def __init__(self, library: FrontEnd, status: Cached[LibraryStatus]) -> None:
        self._library, self._status = library, status
        self._children = [Child(library) for _ in range(4)]
        self._maker, self._placer, describer, mapper = self._children
        self._portraits = Cached(lambda: describer.run(cluster_jobs.portraits), library.change_mark)
        self._styles = Cached(
            lambda: to_json(mapper.run(cluster_jobs.style_places)), self._styles_mark
        )
        self._placing_thread, self._lock = ThreadPoolExecutor(1), Lock()
        self._placing: Future[None] | None = None
        self.state = Reclustering()

    def routes(self) -> list[Route]:
        return [
            route("GET", "/api/clusters", lambda _: self._portraits.get()),
            route("GET", "/api/styles", lambda _: json_response(self._styles.get())),
            route("POST", "/api/clusters/make", self._make),
            route("POST", "/api/clusters/stop", lambda _: self._maker.stop()),
            route("POST", "/api/clusters/{id:id}/name", self._rename),
        ]

    def place_soon(self) -> None:
        """After a key is corrected, its track may belong in another cluster."""
        with self._lock:
            if self._placing:
                self._placing.cancel()  # if it has not begun, the new job covers both keys
            self._placing = self._placing_thread.submit(self._place)

    def close(self) -> None:
        self._placing_thread.shutdown(wait=False, cancel_futures=True)
        for child in self._children:
            child.stop()

    def _place(self) -> None:
        try:
            if self._status.get().clustering:
                self._placer.run(cluster_jobs.place_tracks)
        except TonalError as error:
            log.warning("the clusters could not be updated: %s", error)

    def _styles_mark(self) -> object:
        status = self._status.get()
        return status.clustering, status.counts.tracks, status.counts.without_key

    def _rename(self, params: RequestParams) -> str:
        name = params.required("name", str)
        return self._library.rename_cluster(params.required("id", int), name)

    def _make(self, params: RequestParams) -> None:
        method = member(ClusterMethod, params.required("by", str))
        count, afresh = params.optional("count", int), params.required("afresh", bool)
        with self._lock:
            if self.state.running:
                raise UsageError("the library is being clustered already; wait for it, or stop it")
            self.state = Reclustering(running=True)
        job = partial(cluster_jobs.recluster, method, count, afresh)
        Thread(target=self._run, args=(job,), daemon=True).start()

    def _run(self, job: Job[list[str]]) -> None:
        ended: dict[str, Any] = {"error": "the clustering failed; the terminal says why"}
        try:
            ended = {"news": tuple(self._maker.run(job, self._advance))}
        except TonalError as error:
            ended = {"error": printable(error)}
        finally:
            self.state = Reclustering(**ended)

    def _advance(self, done: int, total: int) -> None:
        self.state = replace(self.state, done=done, total=total)
