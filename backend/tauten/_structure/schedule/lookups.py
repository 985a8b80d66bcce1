"""Times that belong to jobs, but are looked up by the job at some place, as in `start[order[p], m]`.

If each entry of one array precedes that of another, then one lookup precedes the other, by a lag that is a
lookup too. The same holds towards a single time that all the entries precede.
"""

from __future__ import annotations

import numpy as np

from tauten._model.columns import Ints, Ragged
from tauten._model.kinds import ELEMENT, VARIABLE_ELEMENT, Relation
from tauten._model.model import Model
from tauten._presolve.views import Views
from tauten._structure.clauses import distinct_lists
from tauten._structure.sums import ALWAYS, MODERATE, Rows, best_of, grouped, matches


def with_lags_of_lookups(model: Model, views: Views, rows: Rows) -> Model | None:
    """A copy with those rows and their lags, if there are any. Only indices that must differ count."""
    is_place = model.mask_of(views.base[distinct_lists(model).values])
    blocks = [each[is_place[views.base[each.scalars("index")]]] for each in model.blocks_of(VARIABLE_ELEMENT)]
    if not sum(map(len, blocks)):
        return None
    arrays = Ragged.joined([block.lists("variables") for block in blocks])
    indices, results = (
        np.concatenate([block.scalars(name) for block in blocks]) for name in ("index", "result")
    )
    owners, entries = arrays.row_of_each(), arrays.values
    places = np.arange(len(entries)) - arrays.starts[owners]
    sums = rows.inequalities
    sums = sums[(rows.conditions == ALWAYS) & sums.is_difference]
    is_plain = (views.sign[entries] == 1) & (np.abs(views.offset[entries]) < MODERATE)
    bases = np.where(is_plain, views.base[entries], -1)
    earlier, found = matches(bases, sums.variables[sums.coefficients == 1])
    heads, lags = (
        sums.variables[sums.coefficients == -1][found],
        -sums.bounds[found] - views.offset[entries[earlier]],
    )
    keys = grouped(
        *(np.concatenate([each[earlier], each]) for each in (indices[owners], places)),
        np.concatenate([heads, bases]),
    )[1]
    arcs, later = matches(keys[: len(earlier)], keys[len(earlier) :])
    earlier, heads = np.concatenate([earlier, earlier[arcs]]), np.concatenate([heads, results[owners[later]]])
    lags = np.concatenate([lags, lags[arcs] + views.offset[entries[later]]])
    return _with_arcs(
        model, indices, results, arrays.lengths, np.stack([owners[earlier], heads, places[earlier], lags])
    )


def _with_arcs(model: Model, indices: Ints, results: Ints, lengths: Ints, entries: Ints) -> Model | None:
    """The entries' rows: a lookup, a later variable, a place, and the lag there. An arc needs every place."""
    lookups, heads, _, lags = entries[:, best_of(grouped(*entries[:3])[1], entries[3])]
    firsts, arcs = grouped(lookups, heads)
    is_whole = np.bincount(arcs) == lengths[lookups[firsts]]
    if not is_whole.any():
        return None
    tables = Ragged(lags, firsts[is_whole], lengths[lookups[firsts[is_whole]]]).packed()
    lookups, heads, model = lookups[firsts[is_whole]], heads[firsts[is_whole]], model.copy()
    amounts = model.add_variables(
        *(each.reduceat(tables.values, tables.starts) for each in (np.minimum, np.maximum))
    )
    model.add(ELEMENT, index=indices[lookups], entries=tables, result=amounts)
    terms = Ragged.of_columns(results[lookups], amounts, heads)
    model.add_sums(terms, Ragged.repeating([1, 1, -1], len(terms)), Relation.AT_MOST, 0)
    return model
