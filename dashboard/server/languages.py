"""Each request is answered in its own language."""

from collections.abc import Iterable
from typing import Any

import flask
from werkzeug.wrappers import Request

from dashboard.views.requests import stated_language
from data.messages import speaking
from data.messages.language import ENGLISH, Language, chosen_default
from data.messages.translations import code_of, language_of


def requested_language(request: Request) -> Language:
    """The link's `lang`, else the server's `--lang`, else the browser's first that is on offer."""
    if stated := stated_language(request):
        return language_of(stated)
    accepted = (code_of(tag) for tag, quality in request.accept_languages if quality > 0)
    return chosen_default() or language_of(next(filter(None, accepted), ENGLISH.code))


def answer_in_requested_language(site: flask.Flask) -> None:
    answer = site.wsgi_app

    # Around the whole application, so that guards and error pages speak it too.
    def in_language(environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
        with speaking(requested_language(Request(environ, populate_request=False))):
            return answer(environ, start_response)

    site.wsgi_app = in_language  # type: ignore[method-assign]

    @site.after_request
    def tell_caches(response: flask.Response) -> flask.Response:
        if response.mimetype == "text/html":
            response.vary.add("Accept-Language")
        return response
