"""The examples that are being downloaded and made into studies, in the background."""

import logging
import threading
from dataclasses import dataclass

from dashboard.studies.shelf import Shelf
from data.importers.examples import DownloadProgress
from data.library.changes import add_example
from data.messages import Language, Message, current, joined, message, speaking
from data.problems import InputError

log = logging.getLogger("hivatlas")

OFFERED = {"africa-2024": message("Africa to 2024"), "malawi": message("Malawi")}


class _CancelledError(Exception):
    pass


@dataclass
class Job:
    progress: DownloadProgress | None = None
    cancelled: bool = False
    study_id: str = ""
    failure: Message | None = None

    @property
    def running(self) -> bool:
        return not (self.study_id or self.failure or self.cancelled)


class Examples:
    """Nothing is fetched but by `start`."""

    def __init__(self, shelf: Shelf) -> None:
        self._shelf = shelf
        self._lock = threading.Lock()
        self.jobs: dict[str, Job] = {}

    def made(self, name: str) -> str:
        """The id of the study that this server has made of the example, if it is still there."""
        job, library = self.jobs.get(name), self._shelf.library
        return job.study_id if job and library and job.study_id in library.ids() else ""

    def start(self, name: str) -> None:
        """A second click does not make a second study."""
        with self._lock:
            if not (name in self.jobs and self.jobs[name].running) and not self.made(name):
                job = self.jobs[name] = Job()
                task = name, job, current()  # its title and notes are in the visitor's language
                threading.Thread(target=self._make, args=task, daemon=True).start()

    def cancel(self, name: str) -> None:
        """What has arrived is kept for the next attempt."""
        if job := self.jobs.get(name):
            job.cancelled = True

    def _make(self, name: str, job: Job, language: Language) -> None:
        def hear(progress: DownloadProgress) -> None:
            if job.cancelled:
                raise _CancelledError
            job.progress = progress

        assert self._shelf.library
        try:
            with speaking(language):
                study_id = add_example(self._shelf.library, name, hear)
            self._shelf.open(study_id)
            job.study_id = study_id
        except _CancelledError:
            pass
        except InputError as error:
            job.failure = joined(problem.as_message() for problem in error.problems)
        except Exception:
            log.exception("Could not make the example %s", name)
            job.failure = message("Something went wrong. The server's log has the details.")
