"""Each kind of constraint as nodes. Those that count values become a sum for each value, so that a move
costs little and each value has a weight of its own."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tauten._model import kinds, tuning
from tauten._model.columns import LARGEST, Ints, Mask, Ragged, ints, spread, starts_of
from tauten._model.deadline import looking
from tauten._model.kinds import Control, Kind, Relation
from tauten._model.model import Block, Model
from tauten._presolve.equations import Equations
from tauten._presolve.terms import LinearTerms
from tauten._presolve.views import Views, restates_views
from tauten._structure.definitions import DEFINED_COLUMN, Definitions
from tauten._structure.invariants.nodes import WIDEST, Functions, Nodes, Op

_MODERATE = 2**40


def obstacle(model: Model) -> str | None:
    """Why the local search cannot take this model."""
    if model.has_reals:
        return "the model has floats that no integers determine"
    weights = (block.lists("weights").values for block in model.blocks_of(kinds.BIN_PACKING))
    leasts = (b.scalars(name) for b in model.blocks for name in b.columns if name.endswith("least"))
    is_moderate = max(np.abs(each).max(initial=0) for each in (model.lower, model.upper)) < WIDEST // 64
    is_moderate &= all(np.abs(each).max(initial=0) < _MODERATE for each in (*weights, *leasts))
    if is_moderate and all(LinearTerms(model, b).is_moderate.all() for b in model.blocks_of(kinds.LINEAR)):
        return None
    return "its values or sums are too large"


def _joined(block: Block, *names: str) -> Ragged:
    """For each row, these columns one after another."""
    parts = [
        column if isinstance(column := block.columns[n], Ragged) else Ragged.of_columns(column) for n in names
    ]
    order = np.argsort(np.concatenate([part.row_of_each() for part in parts]), kind="stable")
    lengths = ints(sum(part.lengths for part in parts))
    return Ragged(np.concatenate([part.flat() for part in parts])[order], starts_of(lengths), lengths)


def _ranges(firsts: Ints, lengths: Ints) -> Ragged:
    return Ragged(spread(firsts, lengths), starts_of(lengths), lengths)


class Lowering:
    def __init__(
        self, model: Model, views: Views, definitions: Definitions, lower: Ints, upper: Ints
    ) -> None:
        self._model, self._views, self._definitions = model, views, definitions
        self.nodes = Nodes(model, views, lower, upper)
        self._place = 0
        self._rows = ints([])
        """Of the block at that place, those that are being lowered."""
        for self._place, block in enumerate(model.blocks):
            self._each(block, np.ones(len(block), bool), _LOWERINGS.get(block.kind, Lowering._whole), True)
        for block in model.blocks_of(kinds.MEMBER):
            plain = block[model.unconditional(block)]
            self.nodes.restrict(plain.scalars("x"), plain.lists("ends"))
        self._group()

    def _each(
        self, block: Block, chosen: Mask, lower: Callable[[Lowering, Block], None], is_whole: bool = False
    ) -> None:
        outer = np.arange(len(block)) if is_whole else self._rows
        self._rows = outer[chosen]
        if chosen.any():
            lower(self, block[chosen])
        self._rows = outer

    def _defines(self, variables: Ints, rows: Ints | None = None) -> Mask:
        bases, found = self._views.base[variables], self._definitions
        return np.asarray(
            (found.block[bases] == self._place)
            & (found.row[bases] == (self._rows if rows is None else self._rows[rows]))
        )

    def _controlled(
        self, block: Block, functions: Functions, low: Ints, high: Ints, is_negated: Mask
    ) -> None:
        """The constraint is that the function is within these, or that it is not."""
        control = block.scalars("control")
        tests = replace(functions, test=(low, high), sign=1 - 2 * is_negated, offset=is_negated)
        if not self._model.unconditional(block).all():
            self.nodes.equate(
                tests, control, self._defines(control), block.scalars("mode") == Control.IMPLIES
            )
        elif is_negated.any():
            self.nodes.require(tests, 1, 1)
        else:
            self.nodes.require(functions, np.maximum(low, -WIDEST), np.minimum(high, WIDEST))

    def _by_control(self, block: Block) -> None:
        is_plain = self._model.unconditional(block)
        if block.kind is not kinds.LINEAR:
            for chosen in (is_plain, ~is_plain):
                self._each(
                    block, chosen, Lowering._member if block.kind is kinds.MEMBER else Lowering._connective
                )
            return
        relation, lists = block.scalars("relation"), block.lists("variables")
        is_open = (self._model.lower < self._model.upper)[lists.flat()] & (
            block.lists("coefficients").flat() != 0
        )
        is_unary = np.bincount(lists.row_of_each(), is_open, len(block)) == 1
        is_atom = is_unary & ~is_plain & (relation != Relation.AT_MOST)
        is_plain &= ~(is_idle := restates_views(self._model, self._views, block))
        self._each(block, is_atom, Lowering._atom)
        self._each(block, is_plain & (relation == Relation.EQUAL), Lowering._equation)
        for chosen in (
            is_plain & (relation == Relation.AT_MOST),
            is_plain & (relation == Relation.DIFFERS),
            ~is_plain & ~is_atom & ~is_idle,
        ):
            self._each(block, chosen, Lowering._sum)

    def _sum(self, block: Block) -> None:
        bound, relation = block.scalars("bound"), block.scalars("relation")
        total = Functions(Op.SUM, block.lists("variables"), block.lists("coefficients").flat())
        low = np.where(relation == Relation.AT_MOST, -LARGEST, bound)
        self._controlled(block, total, low, bound, relation == Relation.DIFFERS)

    def _atom(self, block: Block) -> None:
        terms = LinearTerms(self._model, block)
        is_open = (terms.lower < terms.upper) & (terms.coefficients != 0)
        rest = terms.bound - terms.sums(np.where(is_open, 0, terms.least()))
        value, remainder = np.divmod(rest, terms.coefficients[is_open])
        is_negated, control = block.scalars("relation") == Relation.DIFFERS, block.scalars("control")
        atoms = Functions(
            Op.SUM,
            Ragged.of_columns(terms.variables[is_open]),
            remainder == 0,
            tested=value,
            sign=1 - 2 * is_negated,
            offset=is_negated,
        )
        self.nodes.equate(atoms, control, self._defines(control), block.scalars("mode") == Control.IMPLIES)

    def _equation(self, block: Block) -> None:
        terms = Equations(self._model, self._views, block)
        places = terms.unknowns(self._defines(terms.variables, terms.row))
        rows, others = terms.row[places], terms.coefficients.copy()
        others[places] = 0
        signs = terms.coefficients[places]
        rest = Functions(
            Op.SUM,
            block.lists("variables")[rows],
            terms.as_rows(others)[rows].flat(),
            sign=-signs,
            offset=signs * terms.bound[rows],
        )
        self.nodes.equate(rest, terms.variables[places], np.ones(len(rows), bool))
        self._each(block, ~np.isin(np.arange(len(block)), rows), Lowering._sum)

    def _member(self, block: Block) -> None:
        distance = Functions(Op.OUTSIDE, _joined(block, "x"), constants=block.lists("ends"))
        zeros = np.zeros(len(block), np.int64)
        self._controlled(block, distance, zeros - LARGEST, zeros, zeros > 0)

    def _connective(self, block: Block) -> None:
        variables, positive = _joined(block, "positive", "negative"), block.lists("positive").lengths
        is_positive = _ranges(0 * positive, variables.lengths).values < np.repeat(positive, variables.lengths)
        count = Functions(Op.SUM, variables, 2 * is_positive - 1, ~is_positive)
        least = variables.lengths if block.kind is kinds.CONJUNCTION else np.ones_like(positive)
        self._controlled(block, count, least, np.full(len(block), LARGEST), least < 0)

    def _function(self, block: Block) -> None:
        kind, result = block.kind, block.scalars(DEFINED_COLUMN[block.kind])
        variables = _joined(block, *(name for name in kind.variable_columns if name != DEFINED_COLUMN[kind]))
        if kind in (kinds.ELEMENT, kinds.VARIABLE_ELEMENT):
            lengths = block.lists(kind.columns[1]).lengths
            self.nodes.require(
                Functions(Op.SUM, _joined(block, "index")), np.minimum(lengths, 1), np.maximum(lengths, 1)
            )
            self.nodes.require(Functions(Op.SUM, Ragged.repeating([], int((lengths == 0).any()))), 1, 1)
        if kind is kinds.ARG_EXTREME:
            factors = np.repeat(2 * (block.scalars("is_maximum") != 0) - 1, variables.lengths)
            functions = Functions(Op.ARG_MAXIMUM, variables, factors, offset=block.scalars("least"))
        elif kind is kinds.MINIMUM:
            functions = Functions(Op.MAXIMUM, variables, -1, sign=-1)
        else:
            op = Op.DISTINCT_VALUES if kind is kinds.NVALUE else Op[kind.name.upper()]
            functions = Functions(
                op, variables, constants=block.lists("entries") if kind is kinds.ELEMENT else None
            )
        self.nodes.equate(functions, result, self._defines(result))

    def _tallies(self, variables: Ragged, values: Ragged, weights: Ragged | None = None) -> Functions:
        """For each of each row's values, the weight of the variables that have it."""
        rows = values.row_of_each()
        tested = np.repeat(values.flat(), variables.lengths[rows])
        counted = variables[rows].packed()
        is_possible = (self._model.lower[counted.values] <= tested) & (
            tested <= self._model.upper[counted.values]
        )
        factors = is_possible * (1 if weights is None else weights[rows].flat())
        return Functions(Op.SUM, counted, factors, tested=np.where(is_possible, tested, 0))

    def _confine(self, variables: Ragged, least: Ints, count: Ints) -> None:
        rows, flat = variables.row_of_each(), variables.flat()
        self.nodes.require(
            Functions(Op.SUM, Ragged.of_columns(flat), shifts=1 - least[rows]),
            np.minimum(count, 1)[rows],
            np.maximum(count, 1)[rows],
        )
        self.nodes.require(Functions(Op.SUM, Ragged.repeating([], int((count[rows] == 0).any()))), 1, 1)

    def _counting(self, block: Block) -> None:
        totals = block.lists(DEFINED_COLUMN[block.kind])
        if block.kind is kinds.CARDINALITY:
            tallies = self._tallies(block.lists("variables"), block.lists("values"))
        elif block.kind is kinds.BIN_PACKING:
            items, least = block.lists("variables"), block.scalars("least")
            tallies = self._tallies(items, _ranges(least, totals.lengths), block.lists("weights"))
            self._confine(items, least, totals.lengths)
        else:
            forward, least = block.lists("forward"), block.scalars("backward_least")
            values = _ranges(least, totals.lengths)
            tallies = self._tallies(forward, values, _ranges(block.scalars("forward_least"), forward.lengths))
            self.nodes.require(self._tallies(forward, values), 1, 1)
            self._confine(forward, least, totals.lengths)
        self.nodes.equate(tallies, totals.flat(), self._defines(totals.flat(), totals.row_of_each()))

    def _distinct(self, block: Block) -> None:
        lists = block.lists("variables")
        rows, least, most = lists.row_of_each(), np.full(len(block), WIDEST), np.full(len(block), -WIDEST)
        np.minimum.at(least, rows, self._model.lower[lists.flat()])
        np.maximum.at(most, rows, self._model.upper[lists.flat()])
        widths = np.maximum(most - least + 1, 0)
        is_narrow = widths <= tuning.VALUES_PER_TALLIED_VARIABLE * lists.lengths
        # Each term of those sums is an operand, of four values.
        is_narrow &= 4 * (widths * lists.lengths.astype(float))[is_narrow].sum() <= tuning.MOST_PASS_VALUES
        self.nodes.require(
            self._tallies(lists[is_narrow], _ranges(least[is_narrow], widths[is_narrow])), 0, 1
        )
        self.nodes.require(Functions(Op.REPEATS, lists[~is_narrow]))

    def _whole(self, block: Block) -> None:
        kind, variables = block.kind, _joined(block, *block.kind.variable_columns)
        names = tuple(name for name in kind.columns if name not in kind.variable_columns and name != "least")
        if kind is kinds.LEX:
            block, names = block.with_columns(count=block.lists("lesser").lengths), ("count", *names)
        elif kind in (kinds.REACHABLE, kinds.ACYCLIC):
            count = block.lists("nodes").lengths if kind is kinds.REACHABLE else block.scalars("node_count")
            block, names = block.with_columns(count=count), ("count", "tails", "heads")
        is_shared = len(names) == 1 and names[0] in kind.list_columns
        constants = block.lists(names[0]) if is_shared else _joined(block, *names) if names else None
        if kind is kinds.ALL_DIFFERENT_EXCEPT:
            constants = block.lists("ends")
        op = Op.REPEATS if kind is kinds.ALL_DIFFERENT_EXCEPT else Op[kind.name.upper()]
        shifts = -np.repeat(block.scalars("least"), variables.lengths) if kind is kinds.CIRCUIT else 0
        self.nodes.require(Functions(op, variables, shifts=shifts, constants=constants))

    def _group(self) -> None:
        """Tours first, and then the longest lists."""
        found = []
        for block in self._model.blocks_of(kinds.CIRCUIT, kinds.INVERSE, kinds.ALL_DIFFERENT):
            lists, is_tour = block.lists(block.kind.columns[0]), block.kind is kinds.CIRCUIT
            found += [
                (is_tour, lists.row(row), int(block.scalars("least")[row]) if is_tour else 0)
                for row in range(len(block))
            ]
        is_free, is_open = self.nodes.is_decision, self._views.lower < self._views.upper
        for is_tour, variables, least in looking(
            sorted(found, key=lambda each: (not each[0], -len(each[1])))
        ):
            bases = self._views.base[variables]
            if is_free[bases].all() and is_open[bases].any():
                is_free[bases] = ~is_open[bases]
                self.nodes.group(variables, least, is_tour)


_LOWERINGS: dict[Kind, Callable[[Lowering, Block], None]] = {
    **dict.fromkeys(DEFINED_COLUMN, Lowering._function),
    **dict.fromkeys((kinds.CARDINALITY, kinds.BIN_PACKING, kinds.INVERSE), Lowering._counting),
    **dict.fromkeys((kinds.MEMBER, kinds.LINEAR, kinds.DISJUNCTION, kinds.CONJUNCTION), Lowering._by_control),
    kinds.ALL_DIFFERENT: Lowering._distinct,
}
