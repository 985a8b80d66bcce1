"""Runs many seeds, in this process or in several."""

from __future__ import annotations

import multiprocessing
import signal
from collections.abc import Callable, Generator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection, wait
from typing import Any

from tauten_comparisons._fuzzing.cases import Case, random_case
from tauten_comparisons._fuzzing.scales.routes import ROUTES
from tauten_comparisons._fuzzing.shrinking import shrink
from tauten_comparisons._fuzzing.subjects import Subject
from tauten_comparisons._fuzzing.trials import Trial, Trials
from tauten_comparisons._outcomes import Undecided

_SECONDS_TO_SHRINK = 30
# No number of undecided models stops a campaign, so each must cost little.
_SECONDS_TO_SHRINK_UNDECIDED = 3
_MOST_UNDECIDED_SHRUNK = 5
_SECONDS_WHILE_SHRINKING = 1.0


@dataclass(frozen=True)
class Episode:
    seed: int
    trial: Trial
    shrunk_text: str = ""


Campaign = Callable[[range], Generator[Episode, None, None]]
"""Tries the seeds that it is given. It can be pickled."""


def episodes(
    subject: Subject, generators: Sequence[str], seconds: float, seeds: range
) -> Generator[Episode, None, None]:
    left_open = 0
    with closing(Trials(subject, seconds)) as trials:
        for seed in seeds:
            case = random_case(seed, subject.predicates, subject.samples, generators)
            if subject.is_hurried and seed % 4:
                # Most engines run only in a free search for one solution.
                case = replace(
                    case, arguments=("-f", *(word for word in case.arguments if word not in ("-a", "-f")))
                )
            trial = trials.run(case)
            is_open = bool(trial.finding) and trial.ending == "undecided"
            left_open += is_open
            if not trial.finding:
                yield Episode(seed, trial)
            elif is_open and left_open > _MOST_UNDECIDED_SHRUNK:
                yield Episode(seed, trial, case.text())
            else:
                yield _shrunk(Episode(seed, trial), case, trials, seconds)


def _shrunk(episode: Episode, case: Case, trials: Trials, seconds: float) -> Episode:
    failures = [episode.trial]

    def still_fails(candidate: Case, limit: float = min(seconds, _SECONDS_WHILE_SHRINKING)) -> bool:
        trial = trials.run(candidate, seconds=limit)
        new, old = trial.finding, failures[0].finding
        if is_same := bool(new and old and (new.solver, new.kind) == (old.solver, old.kind)):
            failures.append(trial)
        return is_same

    is_failure = episode.trial.ending == "failed"
    if case.change in ROUTES and not still_fails(replace(case, change="")):
        # A route takes only the forms that are drawn for it.
        return Episode(episode.seed, episode.trial, case.text())
    smallest = shrink(case, still_fails, _SECONDS_TO_SHRINK if is_failure else _SECONDS_TO_SHRINK_UNDECIDED)
    # What looked like a hang under the short limit may only have been slow.
    if not still_fails(smallest, seconds):
        return Episode(episode.seed, episode.trial, case.text())
    return Episode(episode.seed, failures[-1], smallest.text())


def in_jobs(campaign: Campaign, seeds: range, jobs: int) -> Generator[Episode, None, None]:
    if jobs == 1:
        yield from campaign(seeds)
        return
    context = multiprocessing.get_context("spawn")
    workers: dict[Any, Any] = {}
    try:
        for job in range(jobs):
            ours, theirs = context.Pipe(duplex=False)
            worker = context.Process(target=_work, args=(theirs, campaign, seeds[job::jobs]))
            worker.start()
            workers[ours] = worker
            theirs.close()
        while workers:
            connection: Any = wait(list(workers))[0]
            try:
                yield connection.recv()
            except EOFError:
                (worker := workers.pop(connection)).join()
                if worker.exitcode:
                    raise Undecided(f"a fuzzing job ended with exit code {worker.exitcode}") from None
    finally:
        for worker in workers.values():
            worker.terminate()
            worker.join()


def _work(connection: Connection, campaign: Campaign, seeds: range) -> None:
    # Only the parent acts on Ctrl-C. Its request to stop unwinds this job, which ends the job's own workers.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), closing(campaign(seeds)) as each:
        for episode in each:
            connection.send(episode)
