"""A small use of any constraint of the standard library, made from its signature."""

import re
from dataclasses import dataclass
from math import prod

from tests.comparisons.standard_library import included, signatures

_INTERNAL_FILE = re.compile(r"fzn_|redefinitions|stdlib|flatzinc_builtins")
_INTERNAL_NAME = re.compile(r"^(fzn|analyse)_|_(total|helper|reif)$|_weak_|arg_sort_")
_CONSTANTS = {
    "int": "1",
    "bool": "true",
    "float": "1.0",
    "string": '"1 2*"',
    "set of int": "{1}",
    "NEURON_TYPE": "NT_RELU",
    "array[int] of int": "[1, 2]",
    "array[int] of float": "[0.5, 1.0]",
    "array[int] of set of int": "[{1}, {2}]",
    "array[int,int] of bool": "[|true, false|false, false|]",
    "array[int,int] of int": "[|1, 2|2, 1|]",
    "array[int,int] of opt int": "[|1, <>|2, 1|]",
    "array[int,int] of set of int": "[|{1, 2}, {}|{}, {1}|]",
    "array[int,1..2] of int": "[|1, 2|2, 1|]",
}
# Where the type does not say what makes sense: by constraint, and by the parameter's name in either version.
# A range is a variable's domain.
_CHOICES = {
    "bin_packing$": {"capacity|c": "2"},
    "value_precede$": {"after|t": "2"},
    "orbitope": {"xs|a": range(2)},
    "sliding": {"window_size|seq": "2", "up": "3"},
    "regular": {"S": "2"},
    "mdd": {"to": "[2, 0]"},
    "network_flow": {"balance": "[1, -1]", "total_cost|cost": range(3, 5)},
    "cost_mdd": {"total_?cost": range(2, 4)},
    "cost_regular": {"total_cost|C": range(2, 4)},
    "knapsack": {"total_.*|W|P": range(3, 5)},
    "global_cardinality": {"lower_bound|lbound": "[0, 1]"},
    "cumulatives": {"duration|d|resource|r": range(1, 2)},
    "geost_(smallest_)?bb": {"upper_bound|u": range(4, 6), "lower_bound|l": range(2, 3)},
    "geost": {"xs?|x1": range(0, 3, 2), "rect_offset": "[|2, 2|2, 2|]", "rect_size": "[|1, 2|2, 1|]"},
    "neural_net": {
        "input_ids?": "[1, 2]",
        "output_ids?": "[3, 2]",
        "bias": "[0.0, 0.0, -0.25]",
        "first_edge": "[1, 1, 1]",
    },
    "partition_set": {"universe": "1..2"},
    "piecewise": {"x_end": "[0.75, 2.0]"},
    "": {"N|E|Q|k": "2", "to": "[2, 1]"},
}


@dataclass(frozen=True)
class Use:
    """Its names end in @, for a suffix to replace."""

    declarations: str
    call: str
    shown: list[str]
    assignments: int


def public_constraints(files):
    """Those on constants alone never reach a solver."""
    names = dict.fromkeys(included(files, "globals.mzn") + included(files, "solver_redefinitions.mzn"))
    return [
        each
        for name in names
        if not _INTERNAL_FILE.search(name)
        for each in signatures(name, files[name])
        if not _INTERNAL_NAME.search(each.name) and any("var " in kind for kind in each.types)
    ]


def plain(kind):
    return re.sub(r"\$\$?\w+", "int", kind).replace(" ]", "]")


def _choice(constraint, parameter):
    chosen = [
        value
        for pattern, choices in _CHOICES.items()
        for names, value in choices.items()
        if re.search(pattern, constraint) and re.fullmatch(names, parameter)
    ]
    return chosen[0] if chosen else None


def _variable(kind, name, values):
    """Its domain, the term of that type, an integer that shows it, and the number of its values."""
    domain, optional = "{" + ", ".join(map(str, values)) + "}", "opt " * ("opt" in kind)
    if "set" in kind:
        return f"set of {domain}", name, f"sum(v in ub({name}))(v * (v in {name}))", 2 ** len(values)
    if "bool" in kind:
        shown = f"occurs({name}) + ({name} default false)" if optional else f"bool2int({name})"
        return f"{optional}bool", name, shown, 2 + bool(optional)
    # Integers determine each float, so that the solutions can be listed.
    term = f"[0.5, 1.0][{name}]" if "float" in kind else name
    return optional + domain, term, f"({name} default 9)", len(values) + bool(optional)


def use_of(signature, has_named_arguments):
    declarations, arguments, shown, sizes = [], [], [], []
    parameters = list(zip(map(plain, signature.types), signature.parameters, strict=True))
    if signature.result:
        parameters.append((re.sub(r"array\[.*\] of ", "", plain(signature.result)), "result"))
    for place, (kind, parameter) in enumerate(parameters):
        value = _choice(signature.name, parameter)
        if "var " in kind:
            dimensions = kind.count(",") + kind.startswith("array")
            terms = []
            for k in range(2**dimensions):
                name = f"x{place}_{k}_@"
                domain, term, integer, size = _variable(
                    kind, name, value if isinstance(value, range) else range(1, 3)
                )
                declarations.append(f"var {domain}: {name};")
                terms.append(term)
                shown.append(integer)
                sizes.append(size)
            value = ["{}", "[{}, {}]", "[|{}, {}|{}, {}|]"][dimensions].format(*terms)
        elif value == "2" and kind == "set of int":
            value = "1..2"
        arguments.append(value or _CONSTANTS[kind])
    # A leading underscore marks a parameter that cannot be named.
    is_named = has_named_arguments and not any(name.startswith("_") for name in signature.parameters)
    listed = ", ".join(
        f"{name}: " * is_named + text for name, text in zip(signature.parameters, arguments, strict=False)
    )
    call = f"{signature.name}({listed})"
    if signature.result:
        call = f"{call}{'[1]' * signature.result.startswith('array')} = {arguments[-1]}"
    return Use(" ".join(declarations), call, shown, prod(sizes))
