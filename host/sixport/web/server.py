"""The HTTP server: the page's files, commands, uploads, downloads, and a WebSocket of changes."""

import asyncio
import json
import secrets
import socket
import threading
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Self

from aiohttp import web
from aiohttp.typedefs import Handler

from sixport.errors import InputError, SixportError
from sixport.web.guard import HEADERS, Guard, lan_address
from sixport.web.session import BrowserSession
from sixport.web.transfers import MAX_UPLOAD_BYTES

USUAL_PORT = 8606  # the same from day to day, so that an open tab finds a restarted server
STATIC = Path(__file__).with_name("static")

_MOST_COMMAND_BYTES = 16_384
_UPLOAD_TIMEOUT_S = 60.0
_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css"}
_TYPES |= {".svg": "image/svg+xml"}


class Server:
    """Serves `session` from a thread of its own, within a `with` statement.

    Args:
        session: the instrument and its traces. The server starts it and stops it.
        http_port: 0 is any free one. By default it is 8606, or any free one if that is taken.
        lan: an address of this computer, or "auto", to serve other devices in place of loopback
            alone. Every request then needs the token in `url`.

    Attributes:
        url: the page's address.
    """

    def __init__(
        self, session: BrowserSession, *, http_port: int | None = None, lan: str | None = None
    ) -> None:
        address = "127.0.0.1" if lan is None else lan_address(lan)
        self.session = session
        self._socket = _listen(address, http_port)
        token = None if lan is None else secrets.token_urlsafe(16)
        self._guard = Guard(address, self._socket.getsockname()[1], token)
        self.url = self._guard.url
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, name="http", daemon=True)
        self._runner = web.AppRunner(self._application(), access_log=None, shutdown_timeout=0.2)

    def __enter__(self) -> Self:
        self._thread.start()
        asyncio.run_coroutine_threadsafe(self._open(), self._loop).result()
        self.session.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.session.close()
        asyncio.run_coroutine_threadsafe(self._close(), self._loop).result()
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    async def _open(self) -> None:
        await self._runner.setup()
        await web.SockSite(self._runner, self._socket).start()

    async def _close(self) -> None:
        await self._runner.cleanup()
        waiting = asyncio.all_tasks() - {asyncio.current_task()}  # as for a refused upload's end
        for task in waiting:
            task.cancel()
        await asyncio.gather(*waiting, return_exceptions=True)

    def _application(self) -> web.Application:
        app = web.Application(middlewares=[self._guard.check, _refusing])
        app.on_response_prepare.append(_add_headers)
        # A route for each file, so that no part of a request ever becomes a path.
        for path in sorted(path for path in STATIC.rglob("*") if path.suffix in _TYPES):
            route = "/" + path.relative_to(STATIC).as_posix().removesuffix("index.html")
            app.router.add_get(route, partial(_static, path))
        app.router.add_get("/changes", self._changes)
        app.router.add_post("/command/{name}", self._command)
        app.router.add_post("/upload/{kind}", self._upload)
        app.router.add_get("/download/{what}.{form}", self._download)
        return app

    async def _changes(self, request: web.Request) -> web.WebSocketResponse:
        """Each message from the page is answered by one that holds all that has changed."""
        page, hub = web.WebSocketResponse(max_msg_size=64, compress=False), self.session.hub
        await page.prepare(request)
        changed, wanted = asyncio.Event(), asyncio.Event()

        def wake() -> None:
            if not changed.is_set():
                self._loop.call_soon_threadsafe(changed.set)

        async def send() -> None:
            version = 0
            with suppress(ConnectionError):
                while await wanted.wait():
                    changed.clear()
                    version, text = hub.since(version)
                    if text is None:
                        await changed.wait()
                    else:
                        wanted.clear()
                        await page.send_str(text)

        hub.listeners.add(wake)
        sender = asyncio.create_task(send())
        try:
            async for _ in page:
                wanted.set()
        finally:
            hub.listeners.discard(wake)
            sender.cancel()
        return page

    async def _command(self, request: web.Request) -> web.Response:
        try:
            arguments = json.loads(await _body(request, _MOST_COMMAND_BYTES, "a command"))
        except (ValueError, RecursionError):
            raise InputError("a command's arguments must be JSON") from None
        self.session.command(request.match_info["name"], arguments)
        return web.json_response({})

    async def _upload(self, request: web.Request) -> web.Response:
        content = await _body(request, MAX_UPLOAD_BYTES, "a file")
        kind, name = request.match_info["kind"], request.query.get("name", "")
        warnings = await asyncio.to_thread(self.session.upload, kind, name, content)
        return web.json_response({"warnings": warnings})

    async def _download(self, request: web.Request) -> web.Response:
        what, form = request.match_info["what"], request.match_info["form"]
        name, content = await asyncio.to_thread(self.session.download, what, form)
        headers = {"Content-Disposition": f'attachment; filename="{name}"'}
        return web.Response(body=content, headers=headers)


def _listen(address: str, port: int | None) -> socket.socket:
    try:
        return socket.create_server((address, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listen(address, 0)
        reason = str(error.strerror).partition(" (")[0].lower()
        raise InputError(f"cannot serve on port {port} ({reason}); choose another") from None


async def _static(path: Path, _: web.Request) -> web.Response:
    return web.Response(body=path.read_bytes(), content_type=_TYPES[path.suffix], charset="utf-8")


async def _add_headers(_: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(HEADERS)


@web.middleware
async def _refusing(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except SixportError as error:
        return web.Response(status=400, text=str(error).encode(errors="replace").decode())


async def _body(request: web.Request, most_bytes: int, what: str) -> bytes:
    """A body that is too long is refused by its header, before any of it is read."""
    if (length := request.content_length) is None:
        raise web.HTTPLengthRequired(text=f"{what} must come with its length")
    if length > most_bytes:
        limit = f"{most_bytes >> 20} MB" if most_bytes >> 20 else f"{most_bytes >> 10} kB"
        text = f"{what} may have at most {limit}"
        raise web.HTTPRequestEntityTooLarge(most_bytes, length, text=text)
    try:
        return await asyncio.wait_for(request.content.readexactly(length), _UPLOAD_TIMEOUT_S)
    except (TimeoutError, asyncio.IncompleteReadError, ConnectionError):
        raise InputError(f"{what} did not arrive whole; try again") from None
