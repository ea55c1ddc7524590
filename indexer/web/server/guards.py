"""What every request must pass before any route sees it."""

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse, PlainTextResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

LARGEST_BODY = 2 * 10**6  # bytes; the ids of 100,000 tracks take a third of it

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "img-src 'self'; media-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'; require-trusted-types-for 'script'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class Guarded:
    """The token is the first part of every path, and not a cookie, which other ports would get."""

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app, self._token = app, token
        self._hosts = {f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        if refusal := self._refusal(scope):
            status, cause = refusal
            response: Response = JSONResponse({"error": cause}, status)
            if "text/html" in Headers(scope=scope).get("accept", ""):  # a person reads it
                response = PlainTextResponse(f"{cause[0].upper()}{cause[1:]}.", status)
            response.headers["Connection"] = "close"
            await response(scope, receive, send_with_headers)
        else:
            await self._app({**scope, "root_path": f"/{self._token}"}, receive, send_with_headers)

    def _refusal(self, scope: Scope) -> tuple[int, str] | None:
        headers = Headers(scope=scope)
        # Against DNS rebinding: a site can point its name here, but cannot fake the Host header.
        if (host := headers.get("host", "").lower()) not in self._hosts:
            return 403, "this server answers only at the address that it printed"
        given = scope["path"].removeprefix("/").partition("/")[0].encode(errors="replace")
        if not secrets.compare_digest(given, self._token.encode()):
            return 403, "open the whole address that tonal printed; it is new at each start"
        only_reads = scope["method"] in ("GET", "HEAD")
        if headers.get("origin", f"http://{host}" if only_reads else "") != f"http://{host}":
            return 403, "only tonal's own page may ask for this"
        if "transfer-encoding" in headers:
            return 411, "a request must state its length"
        if int(headers.get("content-length", 0)) > LARGEST_BODY:
            return 413, f"a request may have {LARGEST_BODY // 10**6} MB at most"
        return None
