"""Atheris's entry to everything between a file's bytes and the model. Only a TautenError may come out."""

import contextlib
import importlib.util
import json
import os
import random
import re
import sys

import atheris
import numpy as np

# The scanner that `run` built with the sanitizers stands in for the installed one.
spec = importlib.util.spec_from_file_location("tauten_flatzinc._scanner", os.environ["TAUTEN_FUZZ_SCANNER"])
sys.modules[spec.name] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules[spec.name])

from tauten._model.errors import TautenError  # noqa: E402
from tauten_flatzinc import _json_form  # noqa: E402, F401
from tauten_flatzinc._annotations import stated_search  # noqa: E402
from tauten_flatzinc._output import SolutionFormat  # noqa: E402
from tauten_flatzinc._program import program_of  # noqa: E402
from tauten_flatzinc._reader import read_bytes  # noqa: E402
from tauten_flatzinc._translation import translate  # noqa: E402

ODD_VALUES = [None, True, 0, -1, 2**63 - 1, 1 - 2**63, 2**63, 1.5, 1e999, "", "a b", "\ud800", "%s", [], {}]
ODD_VALUES += [{"set": []}, {"set": [[1, 3]]}, {"string": "%"}, {"id": "f", "args": []}]


def read(source):
    with contextlib.suppress(TautenError):
        document = read_bytes(source)
        program_of(document)
        model = translate(document)
        printer = SolutionFormat(document, model)
        stated_search(document, model)
        printer.texts(np.zeros((1, len(printer.variables)), np.int64))
        printer.domains_text([[[0, 0]]] * len(printer.variables))


def slots(tree):
    for key in tree if isinstance(tree, dict) else range(len(tree)):
        yield tree, key
        if isinstance(tree[key], dict | list):
            yield from slots(tree[key])


def changed_json(source, chance):
    model = json.loads(source)
    places = list(slots(model))
    (parent, key), (donor, donor_key) = chance.choices(places, k=2)
    copy = json.loads(json.dumps(donor[donor_key]))
    if chance.random() < 0.2:
        del parent[key]
    else:
        parent[key] = chance.choice([copy, [copy], chance.choice(ODD_VALUES)])
    return json.dumps(model).encode()


def changed_text(source, chance):
    values = list(re.finditer(rb"\[[^][]*\]|\{[^}]*\}|[-\w]+", source))
    old, other = chance.choices(values, k=2)
    new = chance.choice([other[0], b"[%b]" % other[0], json.dumps(chance.choice(ODD_VALUES)).encode()])
    return source[: old.start()] + new + source[old.end() :]


def mutate(source, size, seed):
    """Most changes keep the syntax, since changed bytes seldom get past it."""
    chance = random.Random(seed)
    if chance.random() < 0.7:
        with contextlib.suppress(ValueError, IndexError, RecursionError):
            return (changed_json if source.startswith(b"{") else changed_text)(source, chance)[:size]
    return atheris.Mutate(source, size)


def instrument(owner, module_name):
    for member in vars(owner).values():
        if getattr(member, "__module__", None) == module_name:
            if isinstance(member, type):
                instrument(member, module_name)
            elif hasattr(member, "__code__"):
                atheris.instrument_func(member)


if __name__ == "__main__":
    for name, module in list(sys.modules.items()):
        if name.startswith("tauten_flatzinc."):
            instrument(module, name)
    atheris.Setup(sys.argv, atheris.instrument_func(read), custom_mutator=mutate)
    atheris.Fuzz()
