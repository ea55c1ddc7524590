"""The routes for the user's own work: sets and corrections, and taking them back.

The page keeps each change until it hears that it is stored, and may send it again after a reload.
So each change has a token. A token that was seen before gets its earlier result, and no new write.
Each also names its database, so that it is never applied to the ids of a rebuilt one.
"""

from collections.abc import Callable
from threading import Lock
from typing import Any

from starlette.routing import Route

from indexer.errors import DatabaseError, TonalError, UsageError
from indexer.library.front_end import FrontEnd
from indexer.records.filters import Filters
from indexer.store.steps import StoredSet
from indexer.text import printable, utf8_name
from indexer.theory.keys import KEYS
from indexer.web.data import track_columns
from indexer.web.server.requests import RequestParams, route

_TOKENS_KEPT = 1000
_LONGEST_TOKEN = 64

Result = dict[str, Any]


class Changes:
    def __init__(self, library: FrontEnd, on_new_key: Callable[[], None]) -> None:
        self._library, self._on_new_key = library, on_new_key
        self._lock = Lock()
        self._results: dict[str, Result] = {}

    def routes(self) -> list[Route]:
        return [
            route("GET", "/api/work", lambda _: self._work()),
            route("POST", "/api/changes", self._store),
        ]

    def _work(self) -> dict[str, Any]:
        mark = self._library.file_mark()
        (sets, set_step), choice = self._library.sets.read(), self._library.settler.last_step()
        return {
            "fileMark": mark,
            "sets": [*map(_set, sets)],
            "setStep": set_step and {"step": set_step.step, "action": set_step.action},
            "choiceStep": choice and {"step": choice.step, "action": choice.action},
        }

    def _store(self, params: RequestParams) -> dict[str, Any]:
        """While the database is busy or damaged, the whole request fails, and is sent again."""
        changes = [*map(RequestParams, params.objects("changes"))]
        with self._lock:
            identity = self._library.identity()
            results = [self._once(change, identity) for change in changes]
        tracks = None
        if corrected := tuple(each["track"] for each in results if "track" in each):
            overview = self._library.overview(Filters(ids=corrected))
            tracks = track_columns(overview, self._library.settings.threshold)
        return {"results": results, "work": self._work(), "tracks": tracks}

    def _once(self, change: RequestParams, identity: str) -> Result:
        if (token := _token(change, "token")) not in self._results:
            try:
                if change.required("library", str) != identity:
                    raise TonalError("the database has been replaced since this change was made")
                result = self._apply(change)
            except DatabaseError:
                raise
            except TonalError as error:
                result = {"error": printable(error)}
            self._results[token] = result
            if len(self._results) > _TOKENS_KEPT:
                del self._results[next(iter(self._results))]
        return self._results[token]

    def _apply(self, change: RequestParams) -> Result:
        """The result names the corrected `track`, or the `set` in which a change was taken back."""
        sets, settler = self._library.sets, self._library.settler
        match kind := change.required("kind", str):
            case "take back set":
                return {"set": sets.take_back(change.optional("step", int))}
            case "take back choice":
                track = settler.take_back(change.optional("step", int))
                self._on_new_key()
            case "key":
                if (index := change.optional("key", int)) not in (None, *range(len(KEYS))):
                    raise UsageError(f"'key' is from 0 to {len(KEYS) - 1}, or null")
                settler.set_key(track := change.track_id(), None if index is None else KEYS[index])
                self._on_new_key()
            case "tempo":
                settler.set_tempo(track := change.track_id(), change.optional("bpm", float, int))
            case "halve" | "double":
                settler.scale_tempo(track := change.track_id(), 2 if kind == "double" else 0.5)
            case _:
                self._edit_set(kind, _token(change, "set"), change)
                return {}
        return {"track": track}

    def _edit_set(self, kind: str, set_id: str, change: RequestParams) -> None:
        sets = self._library.sets
        match kind:
            case "create":
                sets.create(set_id, change.required("name", str), change.ids())
            case "add":
                sets.add(set_id, change.ids())
            case "remove":
                sets.remove(set_id, change.track_id())
            case "remove missing":
                sets.remove_missing(set_id)
            case "move":
                sets.move(set_id, change.track_id(), change.required("by", int))
            case "reorder":
                sets.reorder(set_id, change.ids())
            case "rename":
                sets.rename(set_id, change.required("name", str))
            case "delete":
                sets.delete(set_id)
            case _:
                raise UsageError(f"there is no change of the kind '{kind}'")


def _set(stored: StoredSet) -> dict[str, Any]:
    missing = [printable(utf8_name(each.path)) for each in stored.members if not each.is_present]
    return {"id": stored.id, "name": stored.name, "ids": stored.track_ids, "missing": missing}


def _token(change: RequestParams, name: str) -> str:
    token = change.required(name, str)
    if not (token.isascii() and token.isprintable() and len(token) <= _LONGEST_TOKEN):
        raise UsageError(f"'{name}' is a text of at most {_LONGEST_TOKEN} plain characters")
    return token
