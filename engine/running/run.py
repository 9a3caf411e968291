"""Fit a study: what the cache lacks, country by country, in the background."""

import threading
import time
from collections.abc import Callable, Collection
from concurrent.futures import BrokenExecutor, CancelledError, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace

from data.messages import Message, joined, message
from data.study.schema import Study
from engine.cache.entries import CountryResult, ResultCache
from engine.cache.keys import country_keys
from engine.errors import FitError, cause_of
from engine.inputs.tree import Tree
from engine.results import notes
from engine.results.fitted import FittedStudy
from engine.results.snapshot import Results
from engine.running.country import CountryFit
from engine.running.pool import Pool
from engine.running.workers import Workers, default_count

# Fewer districts than this are fitted before worker processes would have started.
WORTH_PROCESSES = 40
WORKER_LOST = message(
    "A worker or its scheduler ended unexpectedly. What was finished is kept: start again to "
    "resume, with fewer --workers if memory ran short."
)


@dataclass(frozen=True)
class Progress:
    done: int  # districts
    total: int
    countries_done: int
    countries_total: int
    seconds_left: float | None = None
    finished: bool = False
    error: Message | None = None
    fitted: int = 0  # districts that the cache did not hold
    cancelled: bool = False


class Run:
    """`results` and `progress` are replaced, never changed, so any thread may read them."""

    def __init__(
        self,
        study: Study,
        workers: int | None = None,
        scheduler: str | None = None,
        countries: Collection[str] | None = None,
        pool: Pool | None = None,
    ) -> None:
        """Load what the cache holds, of `countries` or of all. `start` fits the rest."""
        self._study, self._count, self._scheduler = study, workers, scheduler
        self._pool = pool or Pool()
        self._lock = threading.Condition()
        self._hurried: str | None = None
        self._under_way: set[str] = set()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._fit_missing, daemon=True)
        self._workers: Workers | None = None
        self._first_fit: tuple[float, int] | None = None

        tree, cache = Tree(study), ResultCache()
        keys = country_keys(study)
        self._keys = {c: key for c, key in keys.items() if countries is None or c in countries}
        cached = {c: hit for c, key in self._keys.items() if (hit := cache.load_country(key))}
        self._sizes = {country: len(tree.leaves(country)) for country in self._keys}
        # Small countries first, so that the map starts to fill at once.
        self._missing = sorted(set(self._keys) - set(cached), key=lambda c: (self._sizes[c], c))
        self.results = Results(FittedStudy(study, tree, cache, cached))
        self.progress = Progress(
            done=sum(self._sizes[country] for country in cached),
            total=sum(self._sizes.values()),
            countries_done=len(cached),
            countries_total=len(self._keys),
            finished=not self._missing,
        )

    def start(self) -> "Run":
        if self._missing and self._workers is None:
            if self._scheduler:
                self._workers = Workers.on_cluster(self._scheduler)
            else:
                few = self.progress.total - self.progress.done < WORTH_PROCESSES
                self._workers = self._pool.join(
                    self, self._count or (1 if few else default_count())
                )
            self._thread.start()
        return self

    @property
    def waiting(self) -> bool:
        """Whether another study's fit is ahead of this one."""
        return self._pool.is_waiting(self)

    def hurry(self, country_id: str | None = None) -> None:
        """Go before other studies' fits, take this country next, and begin no other meanwhile."""
        self._pool.put_first(self)
        with self._lock:
            if country_id in (*self._missing, *self._under_way):
                self._missing = sorted(self._missing, key=lambda other: other != country_id)
                self._hurried = country_id
                self._lock.notify_all()

    def wait(self, timeout: float | None = None) -> bool:
        """Whether the run has finished."""
        if self._thread.is_alive():
            self._thread.join(timeout)
        return self.progress.finished

    def stop(self) -> None:
        """End the workers now. Finished districts stay in the cache."""
        self._stopping.set()
        if self._workers:
            self._workers.close()
        self.wait()

    def _fit_missing(self) -> None:
        assert self._workers
        try:
            # One country's serial steps overlap with the others' fits.
            with ThreadPoolExecutor(min(self._workers.count + 1, 8)) as drivers:
                list(drivers.map(lambda _: self._fit_next(), range(len(self._missing))))
        finally:
            with suppress(Exception):  # results stand even if a broken pool will not close
                self._workers.close()
            self.progress = replace(self.progress, finished=True, seconds_left=None)

    def _fit_next(self) -> None:
        assert self._workers
        with suppress(CancelledError):
            self._workers.await_turn()
        with self._lock:
            self._lock.wait_for(lambda: self._hurried not in self._under_way)
            if self._stopping.is_set():
                return
            self._under_way.add(country_id := self._missing.pop(0))
        try:
            self._fit_country(country_id)
        finally:
            with self._lock:
                self._under_way.remove(country_id)
                self._lock.notify_all()

    def _fit_country(self, country_id: str) -> None:
        assert self._workers
        fitted = self.results.fitted
        try:
            country, key = self._study.only([country_id]), self._keys[country_id]
            result = CountryFit(country, key, fitted.cache, self._workers, self._advance).run()
        except BrokenExecutor:
            if not self._stopping.is_set():
                self._stopping.set()
                with self._lock:
                    self.progress = replace(self.progress, error=WORKER_LOST)
        except Exception as error:  # one country must not stop the others
            if not self._stopping.is_set():
                cause = cause_of(error)
                self._fail(country_id, notes.failed_country(fitted.tree.name[country_id], cause))
        else:
            self._publish(country_id, result)

    def _publish(self, country_id: str, result: CountryResult) -> None:
        with self._lock:
            fitted = self.results.fitted
            countries = {**fitted.countries, country_id: result}
            self.results = Results(replace(fitted, countries=countries))
            self.progress = replace(self.progress, countries_done=len(countries))

    def _fail(self, country_id: str, failure: Message) -> None:
        with self._lock:
            fitted = self.results.fitted
            errors = {**fitted.errors, country_id: failure}
            self.results = Results(replace(fitted, errors=errors))
            self.progress = replace(self.progress, error=joined(errors.values()))

    def _advance(self, districts: int, fitted_anew: int) -> None:
        with self._lock:
            now, before = time.monotonic(), self.progress
            done, fitted, seconds_left = before.done + districts, before.fitted + fitted_anew, None
            # Timed from the first fit, as compilation and cache hits say nothing about the rest.
            if self._first_fit and fitted > self._first_fit[1]:
                began, fitted_then = self._first_fit
                seconds_left = (before.total - done) * (now - began) / (fitted - fitted_then)
            elif fitted_anew:
                self._first_fit = now, fitted
            self.progress = replace(before, done=done, fitted=fitted, seconds_left=seconds_left)


def unfitted(study: Study) -> Results:
    """Results with the study's areas and years, and no estimates."""
    return Results(FittedStudy(study, Tree(study), ResultCache()))


def fit(
    study: Study,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    countries: Collection[str] | None = None,
    watch: Callable[[Progress], None] = lambda progress: None,
) -> Results:
    """Fit what the cache lacks, telling `watch` of the progress several times a second."""
    run = Run(study, workers, scheduler, countries)
    try:
        run.start()
        while not run.wait(0.2):
            watch(run.progress)
    finally:
        run.stop()
    watch(run.progress)
    if run.progress.error:
        raise FitError(run.progress.error)
    return run.results
