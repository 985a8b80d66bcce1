"""The overview's section for each view that the specialists read off a model."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from tauten._structure.routes.view import Routes
from tauten._structure.schedule.incompatible import with_hidden_machines
from tauten._structure.schedule.loads import Loads
from tauten._structure.schedule.view import Schedule
from tauten_flatzinc._inspection.subject import Subject
from tauten_flatzinc._inspection.words import counted

Rows = list[tuple[str, ...]]


def _schedule_rows(subject: Subject) -> Rows:
    if not isinstance(schedule := subject.problem.schedule, Schedule):
        return []
    nodes, arcs, shop = schedule.uses.nodes, schedule.precedences, schedule.flow_shop
    counts = {
        # Where times belong to places, a flow shop has no uses.
        "Tasks": shop.lengths.size if shop else len(np.unique(nodes[nodes > 0])),
        "Machines": shop.lengths.shape[1] if shop else np.count_nonzero(schedule.capacities == 1),
        "Other resources": np.count_nonzero(schedule.capacities != 1),
        "Choices": len(schedule.choices.sizes) - 1,
        "Precedences": np.count_nonzero((arcs.tails > 0) & (arcs.heads > 0)),
        "Machines with set-ups": len(schedule.setups),
        "Closed times": len(schedule.closures.nodes),
        "Budgets": len(schedule.budgets.limits),
    }
    rows: Rows = [(label, f"{count:,}") for label, count in counts.items() if count]
    if shop:
        rows.append(("Flow shop", f"{counted(len(shop.lengths), 'job')}, in one order on every machine"))
    if subject.model.objective is None:
        return rows
    times = int(np.count_nonzero(schedule.weights))
    parts = ["one time, such as a makespan" if times == 1 else f"a sum of {times:,} times"] * (times > 0)
    parts += ["the costs of options"] * bool(schedule.costs.any())
    rows.append(("Objective", ", and ".join(parts) or "none of its times or options"))
    if subject.problem.is_exact:
        rows.append(
            ("Bound by hand", subject.bound_in_words(Loads(with_hidden_machines(schedule)).least_cost))
        )
    return rows


def _routes_rows(subject: Subject) -> Rows:
    if not isinstance(routes := subject.problem.routes, Routes):
        return []
    size = routes.customers
    counts = {
        "Customers": size,
        "Optional customers": np.count_nonzero(routes.skips < routes.forbidden),
        "Vehicles": len(routes.vehicles),
        "Arcs between customers": np.count_nonzero(routes.costs[:size, :size] < routes.forbidden),
        "Quantities": len(routes.quantities),
        "Barred from a vehicle": np.count_nonzero(~routes.may_serve.all(axis=1)),
        "Pairs together or apart": len(np.unique(np.sort(routes.bonds[:, :2]), axis=0)),
    }
    rows: Rows = [(label, f"{count:,}") for label, count in counts.items() if count]
    if not routes.is_connected:
        rows.append(("Subtours", "nothing is seen to rule them out, so the routes give no bound"))
    return rows


VIEWS: dict[str, Callable[[Subject], Rows]] = {"Schedule": _schedule_rows, "Routes": _routes_rows}
"""By title. Each gives no rows for a model that is not of its kind."""
