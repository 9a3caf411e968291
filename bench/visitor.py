"""The requests that the page makes, without a browser: today's page, or the first release's."""

import gzip
import json
import re
import time
from collections.abc import Iterable
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPException
from typing import Any
from urllib.parse import urlencode, urljoin, urlsplit

from bench.command import PATIENCE_SECONDS

# The parameters, by name or role, that make the page fetch these again.
_OF_THE_MAP = ("results", "measure", "level", "within", "statistic")
_OF_THE_RANK = ("results", "measure", "year", "within", "area")
_OF_AN_EDITS_RESULT = ("results", "area")
_RELEASED_ROLES = {"indicator": "measure", "target": "measure", "edit": "results"}


@dataclass(frozen=True)
class Reply:
    kind: str
    seconds: float
    size: int
    error: str


class Visitor:
    """Keeps a view, and for each change fetches what the page would. `replies` records them."""

    def __init__(self, url: str) -> None:
        self.url = url
        self.replies: list[Reply] = []
        self.study: dict[str, Any] = {}
        self.defaults: dict[str, Any] = {}
        self.view: dict[str, Any] = {}
        self._roles = _RELEASED_ROLES
        self._levels_held: set[int] = set()
        self._by_level: dict[int, list[str]] = {}
        self._asked: dict[str, str] = {}
        self._connection = HTTPConnection(urlsplit(url).netloc, timeout=PATIENCE_SECONDS)

    @property
    def of_first_release(self) -> bool:
        return "parameters" not in self.study

    def open(self) -> None:
        """With nothing in the browser's cache."""
        page = self.request("files", "").decode()
        for path in re.findall(r'(?:src|href)="(/[^"]+)"', page):
            self.request("files", path, keep=False)
        for path in ("_dash-layout", "_dash-dependencies"):
            self.request("files", path, keep=False)
        self.study = json.loads(self.request("study", "data/study"))
        for area_id, _, level, *_ in self.study["areas"]:
            self._by_level.setdefault(level, []).append(area_id)
        self.defaults = json.loads(self.request("view", "data/view"))["view"]
        if not self.of_first_release:
            self._roles = {each["name"]: each["role"] for each in self.study["parameters"]}
        self.change(**self.defaults)

    def close(self) -> None:
        self._connection.close()

    def change(self, **parameters: Any) -> None:
        self.view |= parameters
        level, tab = self.view["level"], self.view["tab"]
        if level not in self._levels_held:
            self._levels_held.add(level)
            self.request("geometry", f"geometry/{self.study['key']}/{level}.json", keep=False)
        if tab == "edit" and not self.of_first_release:
            self._fetch("edit-result panel", "edit-result", _OF_AN_EDITS_RESULT)
        self._fetch("map", "layer", _OF_THE_MAP)
        self._fetch("tooltips", "figures" if self.of_first_release else "tooltips", _OF_THE_MAP)
        if tab == "table":
            self._fetch("table", "table", (*_OF_THE_MAP, "year"))
        for region in self.study["regions"]:
            if region["tab"] == tab and self._is_stale(region["id"], region["parameters"]):
                self._draw(region["id"])
        if tab == "area" and not self.of_first_release:
            self._fetch("rank", "rank", _OF_THE_RANK)

    def areas(self, level: int) -> list[str]:
        return self._by_level[level]

    def indicators(self) -> list[str]:
        """Those of the menu that need no scenario."""
        return [each for each in self.study["goals"] if each not in self.study.get("effects", ())]

    def change_art(self, district: str, coverage: float) -> None:
        """Refit a district with this coverage in its last year, and look at the result."""
        edit = f"{district}~refit~{self.study['lastYear']}:c{coverage:.4f}"
        self.change(tab="edit", area=district, edit=[edit])

    def request(self, kind: str, path: str, body: object = None, keep: bool = True) -> bytes:
        headers = {"Accept-Encoding": "gzip", "Content-Type": "application/json"}
        target = urljoin(urlsplit(self.url).path, path)
        began, content, size, error = time.perf_counter(), b"", 0, ""
        try:
            method, sent = ("GET", None) if body is None else ("POST", json.dumps(body).encode())
            self._connection.request(method, target, sent, headers)
            with self._connection.getresponse() as response:
                while piece := response.read(1 << 22):
                    content, size = content + piece if keep else piece, size + len(piece)
        except (OSError, HTTPException) as failure:
            error = repr(failure)
            self._connection.close()
        seconds = time.perf_counter() - began
        if not error:
            if keep and response.headers["Content-Encoding"] == "gzip":
                content = gzip.decompress(content)
            # A panel that cannot be drawn comes as an ordinary answer, with a button to retry.
            if response.status != 200 or (body and b'"Retry"' in content):
                error = f"{response.status} {content[:300]!r}"
        self.replies.append(Reply(kind, seconds, size, error and f"{path[:200]}: {error}"))
        return content

    def _query(self, wanted: Iterable[str]) -> str:
        chosen = (
            each for each in self.view.items() if {each[0], self._roles.get(each[0])} & {*wanted}
        )
        return urlencode([(name, value) for name, value in chosen if value != ""], doseq=True)

    def _is_stale(self, part: str, parameters: Iterable[str]) -> bool:
        before, self._asked[part] = self._asked.get(part), self._query(parameters)
        return before != self._asked[part]

    def _fetch(self, kind: str, route: str, parameters: Iterable[str]) -> None:
        if self._is_stale(f"data/{route}", parameters):
            self.request(kind, f"data/{route}?{self._query(parameters)}", keep=False)

    def _draw(self, region: str) -> None:
        value = {"query": self._query(self.view), "at": time.time()}
        callback = {
            "output": f"{region}.children",
            "outputs": {"id": region, "property": "children"},
            "inputs": [{"id": f"{region}-request", "property": "data", "value": value}],
            "changedPropIds": [f"{region}-request.data"],
        }
        self.request(f"{region} panel", "_dash-update-component", callback)
