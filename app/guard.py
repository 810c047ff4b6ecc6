"""Keeps the workbench private. Every request passes here first: pages, sockets, uploads and downloads."""

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ..scenarios.model import limits

_NO_SECRET = "This workbench is private. Open the link that `callout serve` printed when it was last started."
# Vue compiles its templates in the browser, which takes `eval`. No source but this server is allowed.
_POLICY = (
    "default-src 'self' data: blob:; script-src 'self' 'unsafe-inline' 'unsafe-eval'; "
    "style-src 'self' 'unsafe-inline'; connect-src 'self' ws://{host}; frame-ancestors 'self'; form-action 'self'"
)


class Guard:
    """Lets a request through to the `app` if it has the secret, and is addressed to us by a page of ours.

    Attributes:
        secret: The `key` of the link. A browser trades it for a cookie.
        ticket: A key that works once. It is handed to the browser that we start, whose command others may see.
    """

    def __init__(self, app: ASGIApp, port: int) -> None:
        self.app = app
        self.secret = secrets.token_urlsafe(24)
        self.ticket = secrets.token_urlsafe(24)
        self._hosts = {f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")}
        # Browsers share cookies among ports.
        self._cookie = f"callout-{port}"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Answer a request ourselves, or pass it on."""
        if scope["type"] == "lifespan":
            await self.app(scope, receive, send)
            return
        request = HTTPConnection(scope)
        answer = self._refusal(request) or self._welcome(request)
        if answer and scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
            return

        async def with_our_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                self._add_headers(MutableHeaders(scope=message), request)
            await send(message)

        await (answer or self.app)(scope, receive, with_our_headers)

    def _refusal(self, request: HTTPConnection) -> Response | None:
        host = request.headers.get("host", "").lower()
        if host not in self._hosts or request.headers.get("origin", f"http://{host}") != f"http://{host}":
            return PlainTextResponse("This workbench answers only its own pages, at 127.0.0.1.", 403)
        key = request.query_params.get("key", "")
        cookie = request.cookies.get(self._cookie, "")
        if not (_is(cookie, self.secret) or _is(key, self.secret) or _is(key, self.ticket)):
            return PlainTextResponse(_NO_SECRET, 403)
        if "transfer-encoding" in request.headers:
            return PlainTextResponse("An upload must state its size.", 411)
        if int(request.headers.get("content-length", 0)) > limits.LOG_BYTES:
            return PlainTextResponse(f"An upload may have up to {limits.LOG_BYTES:,} bytes.", 413)
        return None

    def _welcome(self, request: HTTPConnection) -> Response | None:
        """Takes the key out of the address, so that it is not shown or kept in the history."""
        if "key" not in request.query_params:
            return None
        if _is(request.query_params["key"], self.ticket):
            self.ticket = secrets.token_urlsafe(24)
        url = request.url.remove_query_params("key")
        answer = RedirectResponse(str(url), 303)
        answer.set_cookie(self._cookie, self.secret, httponly=True, samesite="lax")
        return answer

    def _add_headers(self, headers: MutableHeaders, request: HTTPConnection) -> None:
        host = request.headers.get("host", "").lower()
        headers.setdefault("content-security-policy", _POLICY.format(host=host if host in self._hosts else "127.0.0.1"))
        headers["referrer-policy"] = "same-origin"
        headers["x-content-type-options"] = "nosniff"
        headers["cross-origin-resource-policy"] = "same-origin"
        if not request.url.path.startswith("/_nicegui/"):
            headers["cache-control"] = "no-store"


def _is(given: str, secret: str) -> bool:
    return secrets.compare_digest(given.encode(), secret.encode())
