"""Runs FlatZinc text and reads back what was printed."""

import re
from dataclasses import dataclass

from tauten_flatzinc._run import run_text


@dataclass
class Printed:
    solutions: list
    status: str
    statistics: dict

    def values(self, name):
        return [int(solution[name]) for solution in self.solutions]


def parse(text):
    *blocks, tail = text.split("----------\n")
    return Printed(
        solutions=[dict(re.findall(r"^(\S+) = (.*);$", block, re.M)) for block in blocks],
        status="".join(re.findall(r"^=.*$", tail, re.M)),
        statistics=dict(re.findall(r"^%%%mzn-stat: (\w+)=(.*)$", text, re.M)),
    )


def run(source, *arguments):
    return parse(run_text(source.encode() if isinstance(source, str) else source, list(arguments)))


COMPLETE = "=========="
UNSATISFIABLE = "=====UNSATISFIABLE====="
UNKNOWN = "=====UNKNOWN====="
UNBOUNDED = "=====UNBOUNDED====="
