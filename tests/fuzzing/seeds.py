"""Writes the fuzzers' first inputs: each predicate as text and as JSON, and the whole grammar."""

import gzip
import json
import sys
from pathlib import Path

from tests.flatzinc.in_process.harness import RandomModel
from tests.flatzinc.in_process.meanings import MEANINGS
from tests.flatzinc.in_process.test_reading import EVERYTHING, EVERYTHING_IN_JSON

ANNOTATED = """var 1..3: x :: output_var; var bool: b; set of int: s :: output_var = {1,3};
array [1..2] of float: f :: output_array([1..2]) = [1.5, 2e3];
constraint int_le(x, 2) :: bounds :: pairwise_consistency;
solve :: warm_start_array([warm_start([x], [2])]) :: relax_and_reconstruct([x, 1], 70)
:: restart_geometric(1.5, 10) :: bool_search([b], first_fail, indomain_max, complete) minimize x;
"""


def json_value(argument):
    if isinstance(argument, frozenset):
        return {"set": [[value, value] for value in sorted(argument)]}
    return str(argument)


def json_of(model):
    variables = {
        str(x): {"type": "bool"} if x.is_boolean else {"type": "int", "domain": list(x.domain)}
        for x in model.variables
    }
    calls = [{"id": name, "args": arguments} for name, _, arguments in model.constraints]
    whole = {"variables": variables, "constraints": calls, "output": list(variables)}
    return json.dumps(whole | {"solve": {"method": "satisfy"}}, default=json_value)


def write(folder):
    texts = [EVERYTHING, ANNOTATED]
    jsons = [json.dumps(EVERYTHING_IN_JSON)]
    for key in MEANINGS:
        model = RandomModel(str(key))
        model.add(key)
        texts.append(model.text())
        jsons.append(json_of(model))
    packed = [gzip.compress(ANNOTATED.encode()), ANNOTATED.encode("utf-16")]
    plain = [text.encode() for text in texts]
    for target, seeds in {"scanner": plain, "text": plain + packed, "json": map(str.encode, jsons)}.items():
        (folder / target).mkdir(parents=True, exist_ok=True)
        for index, seed in enumerate(seeds):
            (folder / target / f"seed-{index}").write_bytes(seed)


if __name__ == "__main__":
    write(Path(sys.argv[1]))
