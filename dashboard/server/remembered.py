"""Answers that many visitors ask for alike, kept in memory as they were sent."""

import threading
from collections import OrderedDict
from http import HTTPStatus

import flask

from dashboard.page.geometry import geometry_key
from dashboard.views.refit_queue import Source
from data.messages import current

# A continent's map takes a fifth of a second to make, and half a megabyte to keep.
MOST_KEPT = 100

Key = tuple[str, str, str, str]
Answer = tuple[bytes, list[tuple[str, str]]]


class RememberedAnswers:
    """For routes whose answers follow from the address, the language and the results."""

    def __init__(self, site: flask.Flask, source: Source, paths: list[str]) -> None:
        self._source, self._paths = source, paths
        self._answers: OrderedDict[Key, Answer] = OrderedDict()
        self._lock = threading.Lock()
        site.before_request(self._recall)
        # Sent after every `after_request`, so once the answer is compressed.
        flask.request_finished.connect(self._remember, site)

    def _key(self) -> Key | None:
        request = flask.request
        if request.method != "GET" or request.path not in self._paths:
            return None
        results = self._source.results
        version = results.version + geometry_key(results.study)  # of the unfitted areas too
        return version, current().code, request.full_path, str(request.accept_encodings)

    def _recall(self) -> flask.Response | None:
        key = self._key()
        with self._lock:
            if key is None or key not in self._answers:
                return None
            self._answers.move_to_end(key)
            body, headers = self._answers[key]
        return flask.Response(body, headers=headers)

    def _remember(self, site: flask.Flask, response: flask.Response) -> None:
        key = self._key()
        # Uncompressed answers are ten times the size, and no browser asks for them.
        if key is None or response.status_code != HTTPStatus.OK or not response.content_encoding:
            return
        with self._lock:
            self._answers[key] = response.get_data(), list(response.headers)
            while len(self._answers) > MOST_KEPT:
                self._answers.popitem(last=False)
