"""The small files that come with a form: a district's ART, a plan, costs."""

from http import HTTPStatus

import flask

from dashboard.views.requests import refusal
from data.formats.files import MAX_UPLOAD_BYTES
from data.messages import Message, message

_ROOM_FOR_FIELDS = 100_000  # bytes, beside the file


def too_large() -> Message:
    return message(
        "This is larger than {size:g} MB. Keep only the rows and columns that are needed.",
        size=MAX_UPLOAD_BYTES / 1e6,
    )


def accept_uploads(routes: flask.Blueprint) -> None:
    @routes.before_request
    def limit() -> None:
        flask.request.max_content_length = MAX_UPLOAD_BYTES + _ROOM_FOR_FIELDS

    @routes.errorhandler(HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
    def refuse(_: Exception) -> flask.Response:
        return refusal(too_large(), HTTPStatus.REQUEST_ENTITY_TOO_LARGE)


def uploaded_file() -> tuple[bytes, str] | None:
    """Its content and name."""
    if not (file := flask.request.files.get("file")):
        return None
    content = file.read()
    if len(content) > MAX_UPLOAD_BYTES:
        flask.abort(HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
    return content, file.filename or ""
