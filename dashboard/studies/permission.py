"""Who may add and change studies."""

from enum import Enum
from urllib.parse import urlsplit

import flask

from data.messages import Message, message

# No form can send a header of its own, and another site's script must first ask, in vain.
OWN_HEADER = "X-Requested-With"
_FORWARDING = ("Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-IP", "Via")


class Uploads(Enum):
    OFF = "off"
    THIS_COMPUTER = "this computer"  # nobody asked for them, so a proxy's visitors get none
    ON = "on"


def allowed(uploads: Uploads) -> bool:
    if uploads is Uploads.THIS_COMPUTER and flask.has_request_context():
        return not any(name in flask.request.headers for name in _FORWARDING)
    return uploads is Uploads.ON


def objection(uploads: Uploads) -> Message | None:
    """Why this request may change nothing."""
    if not allowed(uploads):
        return message(
            "Studies cannot be added or changed on this server. Whoever runs it can allow that by "
            "starting it with --uploads."
        )
    headers = flask.request.headers
    site, origin = headers.get("Sec-Fetch-Site"), headers.get("Origin")
    foreign = OWN_HEADER not in headers or site not in (None, "same-origin")
    # A proxy changes the host, so with --uploads the browser's word on the site is enough.
    if origin and (uploads is Uploads.THIS_COMPUTER or site is None):
        foreign |= _host_of(origin) != flask.request.host and (origin, site) != (
            "null",
            "same-origin",
        )
    return message("Studies can be changed only from the atlas's own pages.") if foreign else None


def _host_of(origin: str) -> str:
    try:
        return urlsplit(origin).netloc
    except ValueError:
        return ""
