"""Where the server listens."""

import errno
import ipaddress
import re
import socket

from data.messages import message, shorten
from data.problems import InputError, Problem

# Windows has a number of its own for each.
_IN_USE = (errno.EADDRINUSE, 10048)
_NOT_ALLOWED = (errno.EACCES, 10013)
_PATH_SEGMENT = re.compile(r"[A-Za-z0-9_~-][A-Za-z0-9._~-]*")


def listen(host: str, port: int) -> socket.socket:
    """Port 0 takes any free one."""
    if not 0 <= port <= 65535:
        cause = message("There is no port {port}.", port=port)
        raise InputError(Problem("--port", cause, message("Give 1024 to 65535.")))
    try:
        family, *_, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        return socket.create_server(address, family=family)
    except (OSError, UnicodeError) as error:
        raise InputError(_why_not(host, port, getattr(error, "errno", None))) from error


def _why_not(host: str, port: int, code: int | None) -> Problem:
    remedy = message("Choose another, such as --port {port}.", port=8051 if port == 8050 else 8050)
    if code in _IN_USE:
        cause = message("Port {port} is in use, perhaps by another HIV Atlas.", port=port)
        return Problem("--port", cause, remedy)
    if code in _NOT_ALLOWED:
        cause = message("You are not allowed to use port {port}.", port=port)
        return Problem("--port", cause, remedy)
    cause = message("'{host}' is not an address of this computer.", host=shorten(host))
    return Problem("--host", cause, message("Leave it out to serve on 127.0.0.1."))


def is_loopback(host: str) -> bool:
    """Whether this name or address can only mean the computer that uses it.

    >>> [is_loopback(host) for host in ("localhost", "::1", "0.0.0.0", "localhost.example")]
    [True, True, False, False]
    """
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def checked_prefix(prefix: str) -> str:
    """
    >>> checked_prefix("health/atlas"), checked_prefix("")
    ('/health/atlas/', '/')
    """
    segments = [segment for segment in prefix.split("/") if segment]
    if not all(map(_PATH_SEGMENT.fullmatch, segments)):
        cause = message("'{prefix}' is not a plain path.", prefix=shorten(prefix))
        remedy = message("Use letters, digits and -, as in /atlas/.")
        raise InputError(Problem("--prefix", cause, remedy))
    return "/".join(["", *segments, ""])


def page_url(host: str, port: int, prefix: str) -> str:
    """
    >>> page_url("0.0.0.0", 8050, "/"), page_url("::1", 80, "/atlas/")
    ('http://127.0.0.1:8050/', 'http://[::1]:80/atlas/')
    """
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://{f'[{host}]' if ':' in host else host}:{port}{prefix}"
