"""Answers that many visitors ask for alike, kept in memory as they were sent."""

import threading
from collections import OrderedDict
from collections.abc import Hashable
from http import HTTPStatus

import flask

from dashboard.page.geometry import geometry_key
from dashboard.server import regions
from dashboard.views.line import LINE
from dashboard.views.refit_queue import Source
from data.messages import current

MOST_BYTES = 64_000_000  # a continent's map takes half a megabyte, and a panel a hundredth
_BYTES_OF_A_KEY = 2000  # with the headers; a link's own length is added
# Their answers follow from the address, the language and the results.
_OF_A_VIEW = ("layer", "tooltips", "table", "rank", "view", "edit-result")

Answer = tuple[bytes, list[tuple[str, str]]]


def _end_turn(response: flask.Response) -> flask.Response:
    """Before the answer is compressed, which needs no interpreter."""
    LINE.leave()
    return response


class RememberedAnswers:
    """What is remembered is sent at once. Anything else waits its turn to be made."""

    def __init__(self, site: flask.Flask, source: Source, prefix: str) -> None:
        self._source, self._prefix = source, prefix
        self._answers: OrderedDict[Hashable, tuple[Answer, int]] = OrderedDict()
        self._bytes, self._lock = 0, threading.Lock()
        site.before_request(self._recall_or_wait)
        site.after_request(_end_turn)
        site.teardown_request(lambda _: LINE.leave())
        # Sent after every `after_request`, so once the answer is compressed.
        flask.request_finished.connect(self._remember, site)

    def _subject(self) -> Hashable | None:
        """All that the answer depends on, beside the results and the language."""
        request = flask.request
        route = request.method, request.path.removeprefix(self._prefix)
        if route == ("POST", "_dash-update-component"):
            return regions.subject(self._source)
        if route == ("GET", "data/study"):
            return self._source.progress
        is_of_a_view = any(route == ("GET", f"data/{name}") for name in _OF_A_VIEW)
        return request.full_path if is_of_a_view else None

    def _recall_or_wait(self) -> flask.Response | None:
        if (subject := self._subject()) is None:
            return None
        results, encodings = self._source.results, str(flask.request.accept_encodings)
        version = results.version + geometry_key(results.study)  # of the unfitted areas too
        key = version, current().code, encodings, subject
        if (answer := self._recall(key)) is None:
            if "edit" in flask.request.args:  # the rest of a refit, whose map nobody else has made
                LINE.give_way()
            else:
                LINE.join()
            answer = self._recall(key)  # someone ahead may have asked the same
        if answer is None:
            flask.g.remember_as = key
        return answer

    def _recall(self, key: Hashable) -> flask.Response | None:
        with self._lock:
            if key not in self._answers:
                return None
            self._answers.move_to_end(key)
            (body, headers), _ = self._answers[key]
        return flask.Response(body, headers=headers)

    def _remember(self, site: flask.Flask, response: flask.Response) -> None:
        key = flask.g.get("remember_as")
        if key is None or response.status_code != HTTPStatus.OK or regions.has_failed():
            return
        body = response.get_data()
        size = len(body) + len(repr(key)) + _BYTES_OF_A_KEY
        with self._lock:
            if key not in self._answers:
                self._answers[key] = (body, list(response.headers)), size
                self._bytes += size
            while self._bytes > MOST_BYTES:
                self._bytes -= self._answers.popitem(last=False)[1][1]
