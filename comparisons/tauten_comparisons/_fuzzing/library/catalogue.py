"""The constraints that are fuzzed from MiniZinc source."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from tauten_comparisons._checker import global_meanings as meanings
from tauten_comparisons._fuzzing.library import (
    builtins,
    counting,
    extensional,
    floats,
    formulas,
    graphs,
    scheduling,
)
from tauten_comparisons._fuzzing.library.sketches import Sketch, Use

_RECENT = (2, 10)


@dataclass(frozen=True)
class Generator:
    draw: Callable[[Sketch], Use]
    can_be_reified: bool = True
    since: tuple[int, ...] = ()
    """The first MiniZinc that is known to have it."""
    include: str = "globals.mzn"


def _optional(draw: Callable[..., Use], since: tuple[int, ...] = (), **choices: object) -> Generator:
    return Generator(partial(draw, is_optional=True, **choices), since=since)


def _with(draw: Callable[..., Use], **choices: object) -> Generator:
    return Generator(partial(draw, **choices))


def _on_graphs(shapes: dict[str, graphs.Shape], has_sizes: bool, suffix: str = "") -> dict[str, Generator]:
    return {
        name + suffix: _with(graphs.subgraph, name=name, shape=shape, has_sizes=has_sizes)
        for name, shape in shapes.items()
    }


GENERATORS = {
    "all_different": Generator(counting.all_different),
    "all_different_opt": _optional(counting.all_different),
    "alldifferent_except": Generator(counting.all_different_except),
    "arg_max_bool": _with(counting.arg_extremum, extremum=max, is_boolean=True),
    "arg_max_float": _with(floats.arg_extremum, extremum=max),
    "arg_max_int": _with(counting.arg_extremum, extremum=max, is_boolean=False),
    "arg_max_opt": _optional(counting.arg_extremum, extremum=max, is_boolean=False),
    "arg_min_bool": _with(counting.arg_extremum, extremum=min, is_boolean=True),
    "arg_min_float": _with(floats.arg_extremum, extremum=min),
    "arg_min_int": _with(counting.arg_extremum, extremum=min, is_boolean=False),
    "arg_min_opt": _optional(counting.arg_extremum, extremum=min, is_boolean=False),
    "assume": Generator(builtins.assume, False, _RECENT, "experimental/assume.mzn"),
    "bin_packing": Generator(counting.bin_packing),
    "bin_packing_opt": _optional(counting.bin_packing, _RECENT),
    "bin_packing_capa": Generator(counting.bin_packing_capa),
    "bin_packing_capa_opt": _optional(counting.bin_packing_capa, _RECENT),
    "bin_packing_load": Generator(counting.bin_packing_load),
    "bin_packing_load_opt": _optional(counting.bin_packing_load, _RECENT),
    "circuit": _with(scheduling.tour, meaning=meanings.circuit),
    "circuit_opt": Generator(scheduling.optional_circuit, since=_RECENT),
    "clause": Generator(builtins.clause),
    "cost_mdd": _with(extensional.mdd, name="cost_mdd"),
    "cost_regular": Generator(extensional.cost_regular),
    "count_set": Generator(counting.count_of_sets, since=_RECENT),
    "cumulative": Generator(scheduling.cumulative),
    "cumulative_opt": _optional(scheduling.cumulative),
    "diffn": _with(scheduling.diffn, is_strict=True),
    "diffn_nonstrict": _with(scheduling.diffn, is_strict=False),
    "disjunctive": _with(scheduling.disjunctive, is_strict=False),
    "disjunctive_opt": _optional(scheduling.disjunctive, is_strict=False),
    "disjunctive_strict": _with(scheduling.disjunctive, is_strict=True),
    "disjunctive_strict_opt": _optional(scheduling.disjunctive, is_strict=True),
    "float_conditional": Generator(floats.conditional),
    "float_domain": Generator(floats.domain_with_holes),
    "float_maximum": _with(floats.extremum, choose=max),
    "float_minimum": _with(floats.extremum, choose=min),
    "float_rounding": Generator(floats.rounding, since=_RECENT),
    # MiniZinc 2.6 gets a negated sum of clauses wrong, with any library.
    "formula": Generator(formulas.formula, since=_RECENT),
    "global_cardinality": _with(counting.global_cardinality, is_closed=False, has_limits=False),
    "global_cardinality_opt": _optional(counting.global_cardinality, is_closed=False, has_limits=False),
    "global_cardinality_closed": _with(counting.global_cardinality, is_closed=True, has_limits=False),
    "global_cardinality_low_up": _with(counting.global_cardinality, is_closed=False, has_limits=True),
    "global_cardinality_low_up_opt": _optional(counting.global_cardinality, is_closed=False, has_limits=True),
    "global_cardinality_low_up_closed": _with(counting.global_cardinality, is_closed=True, has_limits=True),
    "inverse": Generator(scheduling.inverse),
    "lex_less_bool": _with(counting.lex, is_strict=True, is_boolean=True),
    "lex_less_int": _with(counting.lex, is_strict=True, is_boolean=False),
    "lex_lesseq_bool": _with(counting.lex, is_strict=False, is_boolean=True),
    "lex_lesseq_int": _with(counting.lex, is_strict=False, is_boolean=False),
    "max": _with(builtins.extremum, choose=max),
    "maximum": _with(builtins.extremum, choose=max, is_predicate=True),
    "mdd": _with(extensional.mdd, name="mdd"),
    "mdd_nondet": _with(extensional.mdd, name="mdd_nondet"),
    "min": _with(builtins.extremum, choose=min),
    "minimum": _with(builtins.extremum, choose=min, is_predicate=True),
    "negative_table": Generator(extensional.negative_table, include="tauten.mzn"),
    "neural_net": Generator(floats.neural_net),
    "nvalue": Generator(counting.nvalue),
    "piecewise_linear": _with(floats.piecewise_linear, is_continuous=True),
    "piecewise_linear_non_continuous": _with(floats.piecewise_linear, is_continuous=False),
    "pow": Generator(builtins.fixed_power),
    "regular": _with(extensional.regular, has_symbol_set=False),
    "regular_nfa": _with(extensional.regular_nfa, has_symbol_set=False),
    "regular_nfa_set": _with(extensional.regular_nfa, has_symbol_set=True),
    "regular_set": _with(extensional.regular, has_symbol_set=True),
    "seq_precede_chain": Generator(counting.seq_precede_chain),
    "seq_precede_chain_set": Generator(counting.seq_precede_chain_in_sets),
    "set_extremum": Generator(builtins.set_extremum),
    "sets": Generator(builtins.sets),
    "sliding_sum": Generator(counting.sliding_sum),
    "strictly_increasing_opt": _optional(counting.strictly_increasing),
    "subcircuit": _with(scheduling.tour, meaning=meanings.subcircuit),
    "table_bool": _with(extensional.table, is_boolean=True),
    "table_int": _with(extensional.table, is_boolean=False),
    "table_opt": Generator(extensional.optional_table),
    "value_precede": Generator(counting.value_precede),
    "value_precede_opt": _optional(counting.value_precede),
    "value_precede_chain": Generator(counting.value_precede_chain),
    "value_precede_chain_opt": _optional(counting.value_precede_chain),
    "value_precede_chain_set": _with(counting.value_precede_in_sets, is_chain=True),
    "value_precede_set": _with(counting.value_precede_in_sets, is_chain=False),
    **_on_graphs(graphs.WITHOUT_SIZES | graphs.EITHER_WAY, has_sizes=False),
    **_on_graphs(graphs.WITH_SIZES, has_sizes=True),
    **_on_graphs(graphs.EITHER_WAY, has_sizes=True, suffix="_sized"),
}


def available(version: tuple[int, ...], is_tauten: bool) -> list[str]:
    return [
        name
        for name, generator in GENERATORS.items()
        if version >= generator.since and (is_tauten or generator.include != "tauten.mzn")
    ]
