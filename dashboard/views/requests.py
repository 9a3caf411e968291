"""The view that a request asks for, and how one is refused."""

from http import HTTPStatus

import flask
from werkzeug.wrappers import Request

from dashboard.views.jobs import BusyError
from dashboard.views.refit_queue import Source
from dashboard.views.url import read_view
from dashboard.views.view import View
from data.messages import Message, joined
from data.messages.translations import code_of
from data.problems import InputError, Problem

RETRY_AFTER_SECONDS = 5


def requested_view(source: Source) -> tuple[View, list[Message]]:
    return read_view(flask.request.query_string.decode(errors="replace"), source.results)


def whole_view(source: Source) -> View:
    """A file cannot show a notice, and must not pass for the one that was asked for."""
    view, notices = requested_view(source)
    if notices:
        raise InputError(Problem("", joined(notices), ""))
    return view


def refusal(reason: str, status: HTTPStatus) -> flask.Response:
    """Plain text, which the page shows to the visitor as it stands."""
    return flask.Response(reason, status, mimetype="text/plain")


def explain_refusals(routes: flask.Blueprint) -> None:
    @routes.errorhandler(InputError)
    def bad_input(error: InputError) -> flask.Response:
        return refusal(str(error), HTTPStatus.BAD_REQUEST)

    @routes.errorhandler(BusyError)
    def busy(error: BusyError) -> flask.Response:
        response = refusal(str(error), HTTPStatus.SERVICE_UNAVAILABLE)
        response.headers["Retry-After"] = RETRY_AFTER_SECONDS
        return response


def never_cache(routes: flask.Blueprint) -> None:
    """For answers that change with the results, under the same address."""

    @routes.after_request
    def tell_browsers(response: flask.Response) -> flask.Response:
        response.headers.setdefault("Cache-Control", "no-store")
        return response


def stated_language(request: Request) -> str:
    """The code in the link's `lang`, or nothing. The last one that is on offer counts."""
    stated = [text for name, text in request.args.items(multi=True) if name.lower() == "lang"]
    return next(filter(None, map(code_of, reversed(stated))), "")
