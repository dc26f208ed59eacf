"""Who may use the server: a page that it served itself, and on a network only with the token."""

import ipaddress
import secrets
from dataclasses import dataclass

from aiohttp import web
from aiohttp.typedefs import Handler

from sixport.errors import InputError

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'"  # so that no text can ever be assigned as markup
)
HEADERS = {
    "Content-Security-Policy": _POLICY,
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


@dataclass(frozen=True)
class Guard:
    """Checks each request to the server at `address` and `port`, which may need a `token`."""

    address: str
    port: int
    token: str | None

    @property
    def url(self) -> str:
        """What to open in a browser."""
        return f"http://{self.address}:{self.port}/" + f"?token={self.token}" * bool(self.token)

    @web.middleware
    async def check(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        """Another Host is a name rebound to this machine; another Origin is someone else's page."""
        host = request.headers.get("Host", "").lower()
        names = [self.address, *["localhost"] * ipaddress.ip_address(self.address).is_loopback]
        if host not in [f"{name}:{self.port}" for name in names] + names * (self.port == 80):
            raise web.HTTPForbidden(text="This is not the address that `sixport web` printed.")
        foreign = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
        if request.headers.get("Origin", f"http://{host}") != f"http://{host}" or (
            foreign and request.path != "/"  # a link to the page itself does no harm
        ):
            raise web.HTTPForbidden(text="Only sixport's own page may use the instrument.")
        if self.token is None:
            return await handler(request)
        cookie = f"sixport-{self.port}"
        if request.path == "/" and self._is_token(request.query.get("token", "")):
            # It moves into a cookie, out of the address bar and the browser's history.
            onward = web.Response(status=303, headers={"Location": "/"})
            onward.set_cookie(cookie, self.token, httponly=True, samesite="Lax")
            return onward
        if not self._is_token(request.cookies.get(cookie, "")):
            raise web.HTTPForbidden(
                text="Open the whole address that `sixport web` printed, with its token."
            )
        return await handler(request)

    def _is_token(self, given: str) -> bool:
        return secrets.compare_digest(given.encode(errors="replace"), str(self.token).encode())


def lan_address(wanted: str = "auto") -> str:
    """An IPv4 address of this computer: `wanted`, or the likeliest one on a private network."""
    import ifaddr

    own = [ip.ip for card in ifaddr.get_adapters() for ip in card.ips if isinstance(ip.ip, str)]
    if wanted in own:
        return wanted
    if wanted != "auto":
        raise InputError(f"{wanted} is not an address of this computer, which has {', '.join(own)}")
    # Home routers use the first range, and containers' bridges the last.
    for network in map(ipaddress.ip_network, ("192.168.0.0/16", "10.0.0.0/8", "172.16.0.0/12")):
        for address in own:
            if ipaddress.ip_address(address) in network:
                return address
    raise InputError(
        f"this computer is on no private network; join one, or name one of {', '.join(own)}"
    )
