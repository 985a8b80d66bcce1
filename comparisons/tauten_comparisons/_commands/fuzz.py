"""Try a solver on seeded random models and options, and shrink each failure."""

from __future__ import annotations

import argparse
import re
import shlex
import tempfile
import textwrap
from collections import Counter
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from tauten._model.errors import TautenError
from tauten_comparisons._commands.shared import (
    add_cluster_option,
    clustered,
    positive_integer,
    positive_number,
    progress_bar,
)
from tauten_comparisons._fuzzing.campaign import Episode, episodes
from tauten_comparisons._fuzzing.cases import read_case
from tauten_comparisons._fuzzing.subjects import Subject, find_subject
from tauten_comparisons._fuzzing.trials import Trial, Trials
from tauten_comparisons._outcomes import Outcome
from tauten_comparisons._running.solvers import TAUTEN

_MOST_REMARKS = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--count", type=positive_integer, default=1000, metavar="N", help="number of models (default 1000)")
    add(
        "--seed", type=int, default=0, metavar="N", help="of the first model; the others count up (default 0)"
    )
    add(
        "--solver",
        default=TAUTEN,
        metavar="ID",
        help="the solver under test, with any flags (default tauten)",
    )
    add("--predicates", default="", metavar="REGEX", help="use only the predicates whose name has a match")
    add(
        "--time-limit", type=positive_number, default=10, metavar="S", help="beyond it is a hang (default 10)"
    )
    add("--jobs", type=positive_integer, default=1, metavar="N", help="models at a time (default 1)")
    add("--max-failures", type=positive_integer, default=10, metavar="N", help="stop at so many (default 10)")
    add("--output", type=Path, default=Path("fuzz-failures"), metavar="DIR", help="default: fuzz-failures")
    add_cluster_option(parser)
    add("--replay", type=Path, nargs="+", metavar="FILE", help="try saved failures again instead")


def run(arguments: argparse.Namespace) -> Outcome:
    [arguments.solver] = clustered([arguments.solver], arguments.cluster)
    with tempfile.TemporaryDirectory() as scratch:
        subject = find_subject(arguments.solver, Path(scratch))
        if arguments.replay:
            trials = _replay(subject, arguments)
        else:
            trials = _fuzz(_restricted(subject, arguments.predicates), arguments)
    endings = Counter(trial.ending for trial in trials)
    counts = ", ".join(
        f"{endings[ending]} {ending}" for ending in ("agreed", "failed", "undecided", "refused")
    )
    print(f"{len(trials)} models: {counts}")
    for ending, word in ("agreed", "agreed with"), ("undecided", "undecided:"), ("refused", "refused:"):
        remarks = Counter(
            re.sub(r"-?\d[\d,]*", "N", trial.remark) for trial in trials if trial.ending == ending
        )
        for remark, count in remarks.most_common(_MOST_REMARKS):
            print(f"{count:7} {word} {remark}")
    if endings["failed"]:
        return Outcome.DISAGREE
    return Outcome.UNDECIDED if endings["undecided"] or not endings["agreed"] else Outcome.AGREE


def _restricted(subject: Subject, pattern: str) -> Subject:
    try:
        predicates = [key for key in subject.predicates if re.search(pattern, key[0])]
    except re.error as error:
        raise TautenError(f"--predicates {pattern!r} is not a regular expression: {error}") from None
    if not predicates:
        raise TautenError(f"no predicate of {subject.name} matches --predicates {pattern!r}")
    return replace(subject, predicates=predicates)


def _replay(subject: Subject, arguments: argparse.Namespace) -> list[Trial]:
    results = []
    with closing(Trials(subject, arguments.time_limit)) as trials:
        for path in arguments.replay:
            results.append(trial := trials.run(read_case(path), path.read_bytes()))
            print(f"{path}: {_description(trial) if trial.finding else trial.ending}")
    return results


def _fuzz(subject: Subject, arguments: argparse.Namespace) -> list[Trial]:
    results = []
    failures = 0
    seeds = range(arguments.seed, arguments.seed + arguments.count)
    with (
        progress_bar() as progress,
        closing(episodes(subject, seeds, arguments.time_limit, arguments.jobs)) as each,
    ):
        for episode in progress.track(each, total=len(seeds), description="Fuzzing"):
            results.append(episode.trial)
            if episode.trial.finding:
                _save(episode, arguments)
                if (failures := failures + 1) == arguments.max_failures:
                    break
            elif episode.trial.ending == "undecided":
                print(f"seed {episode.seed}: undecided: {episode.trial.remark}", flush=True)
    return results


def _description(trial: Trial) -> str:
    assert trial.finding is not None
    return f"{trial.finding.solver} {trial.finding.explanation}\n{trial.finding.solution}".strip()


def _save(episode: Episode, arguments: argparse.Namespace) -> None:
    assert episode.trial.finding is not None
    path = arguments.output / f"{episode.trial.finding.kind}-{episode.seed}.fzn"
    replay = shlex.join(["tauten-compare", "fuzz", "--solver", arguments.solver, "--replay", str(path)])
    report = f"{_description(episode.trial)}\nreplay: {replay}\n"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(episode.shrunk_text + textwrap.indent(report, "% "), encoding="utf-8")
    print(f"seed {episode.seed}: {report}", flush=True)
