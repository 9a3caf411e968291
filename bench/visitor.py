"""The requests that the page makes, without a browser."""

import gzip
import json
import re
import time
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode, urljoin

from bench.command import fetch

# The parameters that make the page fetch another map.
_OF_THE_MAP = {"indicator", "level", "within", "statistic", "target", "edit"}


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
        self.view: dict[str, Any] = {}
        self._levels_held: set[int] = set()

    def open(self) -> None:
        """With nothing in the browser's cache."""
        page = self.request("files", "").decode()
        for path in re.findall(r'(?:src|href)="(/[^"]+)"', page):
            self.request("files", path)
        for path in ("_dash-layout", "_dash-dependencies"):
            self.request("files", path)
        self.study = json.loads(self.request("study", "data/study"))
        self.change(**self.study["defaults"])

    def change(self, **parameters: Any) -> None:
        self.view |= parameters
        query, level = urlencode(self.view, doseq=True), self.view["level"]
        if level not in self._levels_held:
            self._levels_held.add(level)
            self.request("geometry", f"geometry/{self.study['key']}/{level}.json")
        if _OF_THE_MAP & set(parameters):
            of_the_map = [(name, self.view[name]) for name in sorted(_OF_THE_MAP)]
            for kind, route in (("map", "layer"), ("tooltips", "tooltips")):
                self.request(kind, f"data/{route}?{urlencode(of_the_map, doseq=True)}")
        if self.view["tab"] == "table":
            self.request("table", f"data/table?{query}")
        for region in self.study["regions"]:
            stale = {"tab", *region["parameters"]} & set(parameters)
            if region["tab"] == self.view["tab"] and stale:
                self._draw(region["id"], query)

    def areas(self, level: int) -> list[str]:
        return [area_id for area_id, _, its_level, *_ in self.study["areas"] if its_level == level]

    def change_art(self, district: str, coverage: float) -> None:
        """Refit a district with this coverage in its last year, and look at the result."""
        edit = f"{district}~refit~{self.study['lastYear']}:c{coverage:.4f}"
        self.change(tab="edit", area=district, edit=[edit])

    def request(self, kind: str, path: str, body: object = None, keep: bool = True) -> bytes:
        headers = {"Accept-Encoding": "gzip", "Content-Type": "application/json"}
        began, content, size, error = time.perf_counter(), b"", 0, ""
        try:
            sent = None if body is None else json.dumps(body).encode()
            with fetch(urljoin(self.url, path), sent, headers) as response:
                while piece := response.read(1 << 22):
                    content, size = content + piece if keep else piece, size + len(piece)
        except OSError as failure:
            error = str(failure)
        seconds = time.perf_counter() - began
        if not error:
            if keep and response.headers["Content-Encoding"] == "gzip":
                content = gzip.decompress(content)
            # A panel that cannot be drawn comes as an ordinary answer, with a button to retry.
            if response.status != 200 or (body and b'"Retry"' in content):
                error = f"{response.status} {content[:300]!r}"
        self.replies.append(Reply(kind, seconds, size, error and f"{path[:200]}: {error}"))
        return content

    def _draw(self, region: str, query: str) -> None:
        asked = {"id": f"{region}-request", "property": "data", "value": {"query": query}}
        callback = {
            "output": f"{region}.children",
            "outputs": {"id": region, "property": "children"},
            "inputs": [asked],
            "changedPropIds": [f"{region}-request.data"],
        }
        self.request(f"{region} panel", "_dash-update-component", callback)
