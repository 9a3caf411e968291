"""Serve a study until Ctrl-C."""

import gc
import logging
import os
import signal
import socket
import sys
import threading
import time
import webbrowser
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

import waitress
from waitress import wasyncore

from dashboard.server.address import checked_prefix, is_loopback, listen, page_url
from dashboard.server.tuning import (
    FairChannel,
    share_memory_between_threads,
    tuned_for_many_visitors,
)
from data.folders import studies_folder
from data.formats.files import MAX_BODY_BYTES, MAX_FILE_BYTES
from data.messages import message

if TYPE_CHECKING:
    from dashboard.studies.live import LiveStudy
    from dashboard.studies.shelf import Shelf
    from engine.running.run import Progress

TICK_SECONDS = 0.2
TICKS_BETWEEN_LOOKS = 3  # at the study's folder
GRACE_SECONDS = 2  # for the requests under way at Ctrl-C

LIMITS = {
    "max_request_body_size": MAX_BODY_BYTES,
    "max_request_header_size": 32_768,  # a link full of edits, and a proxy's cookies
    "threads": 100,  # a request holds one while it waits for its turn, a refit or a download
    "connection_limit": 400,  # a browser keeps six open
}
# Waitress keeps a body of over half a megabyte in a temporary file.
FOR_UPLOADS = {"max_request_body_size": MAX_FILE_BYTES + 1, "recv_bytes": 1 << 18}


def serve(
    folder: Path | None,
    *,
    host: str,
    port: int,
    prefix: str,
    workers: int | None,
    open_browser: bool,
    announce: Callable[[str], None],
    watch: Callable[["Progress"], None],
    uploads: bool | None = None,
) -> None:
    """Blocks until Ctrl-C or SIGTERM. `watch` hears of the fit several times a second.

    No `folder` is the bundled study. Without a word on `uploads`, they are on only for a server
    that is plainly one person's: no folder, no prefix, and on loopback.
    """
    prefix = checked_prefix(prefix)
    with listen(host, port) as listener, ExitStack() as running:
        running.enter_context(_sigterm_as_ctrl_c())
        share_memory_between_threads()
        gc.disable()  # starting makes a million objects, and next to no garbage
        running.callback(gc.enable)
        # These take seconds to load, which a port in use should not cost.
        from dashboard.server.guards import web_application
        from dashboard.studies.permission import Uploads
        from dashboard.studies.shelf import Shelf
        from data.bundled import BUNDLED_STUDY
        from data.library.store import Library
        from engine.results.estimates import load_libraries

        load_libraries()
        address, port = listener.getsockname()[:2]
        local_only = is_loopback(address)
        if not local_only:
            announce(
                message(
                    "Warning: other computers can reach {host}, and HIV Atlas has no login and no "
                    "encryption. To serve a team, leave out --host and put a reverse proxy in "
                    "front (docs/deployment.md).",
                    host=address,
                )
            )
        if uploads and not local_only:
            announce(message("Warning: with --uploads, they can also change and delete studies."))
        personal = folder is None and local_only and prefix == "/"
        unasked = Uploads.THIS_COMPUTER if personal and uploads is None else Uploads.OFF
        changes = Uploads.ON if uploads else unasked
        library = Library(studies_folder()) if personal or uploads else None
        if library:
            library.recover()
        shelf = Shelf(folder or BUNDLED_STUDY, library, workers, announce)
        running.callback(shelf.stop)
        study = shelf.served
        study.start()
        site = web_application(shelf, prefix, local_only=local_only, uploads=changes)
        running.enter_context(tuned_for_many_visitors())
        limits = LIMITS if changes is Uploads.OFF else LIMITS | FOR_UPLOADS
        running.enter_context(_answering(site, listener, limits))

        url = page_url(address, port, prefix)
        with suppress(KeyboardInterrupt):
            announce(message("HIV Atlas is at {url} (Ctrl-C stops it)", url=url))
            if open_browser and _has_screen():
                _in_background(webbrowser.open, url)
            _in_background(_warm_up, study)
            _follow(shelf, watch)
        finished = study.progress.finished
    announce(
        message("Stopped.")
        if finished
        else message("Stopped. Finished districts are kept, and the next start resumes from them.")
    )


def _follow(shelf: "Shelf", watch: Callable[["Progress"], None]) -> None:
    for tick in count():
        watch(shelf.served.fit_progress)
        time.sleep(TICK_SECONDS)
        if tick % TICKS_BETWEEN_LOOKS == 0:
            shelf.refresh()


def _warm_up(study: "LiveStudy") -> None:
    """Do ahead what the first visitor would wait for."""
    from dashboard.page.geometry import level_file
    from dashboard.views.view import levels_below
    from engine.scenarios.refit import warm_up

    results = study.results
    results.estimates("incidence", [results.top_area])
    for level in reversed(levels_below(results, results.top_area)):
        level_file(results.study, level)
    # Nothing can be refitted before a country is done, and by then the workers have compiled the
    # simulator. Compiling it here as well would slow both them and the page.
    while not study.progress.countries_done:
        time.sleep(TICK_SECONDS)
    warm_up()


@contextmanager
def _answering(site: Any, listener: socket.socket, limits: dict[str, int]) -> Iterator[None]:
    logging.getLogger("waitress").setLevel(logging.WARNING)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a short queue is no news
    channels: dict[int, Any] = {}
    server = waitress.create_server(
        site, channels, sockets=[listener], ident="hivatlas", asyncore_use_poll=True, **limits
    )
    server.channel_class = FairChannel
    thread = _in_background(server.run)
    try:
        yield
    finally:
        # Requests that outlast the grace are cut off, which waitress would log as its failure.
        logging.getLogger("waitress").setLevel(logging.CRITICAL)
        server.task_dispatcher.shutdown(timeout=GRACE_SECONDS)
        # Sockets are closed by the thread that watches them.
        server.trigger.pull_trigger(lambda: wasyncore.close_all(channels))
        thread.join()


@contextmanager
def _sigterm_as_ctrl_c() -> Iterator[None]:
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)


def _has_screen() -> bool:
    """Without one, `webbrowser` would start a text browser on top of the progress bar."""
    hints = ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")
    return sys.platform != "linux" or any(map(os.environ.get, hints))


def _in_background(work: Callable[..., object], *arguments: object) -> threading.Thread:
    thread = threading.Thread(target=work, args=arguments, daemon=True)
    thread.start()
    return thread
