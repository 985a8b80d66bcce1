"""Branch and cut on the arcs of routes. The open node with the least bound goes first, so the bound rises
throughout. A branch is chosen by trying the likeliest few."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator
from itertools import count

import numpy as np

from tauten._engines.kernel.completion import Proposal
from tauten._engines.protocol import Decision, Report, State, Step, Unsuited
from tauten._engines.routes.base import OnRoutes
from tauten._engines.routes.cuts import Cuts
from tauten._engines.routes.program import ArcProgram, Branches, Floats
from tauten._engines.specialist import Prover
from tauten._model import tuning
from tauten._model.columns import LARGEST
from tauten._structure.routes.view import Plan

_NEARLY = 1e-5


class RouteBound(OnRoutes, Prover):
    name = "route bound"
    purpose = Decision(
        "Give turns to branch and cut on the routes' arcs", "every spelling then has the same bound"
    )

    def set_up(self) -> Iterator[Step]:
        self._kernels.require_free_search(needs_objective=True)
        yield from self._read_routes()
        if not self._routes.is_connected:
            raise Unsuited("nothing is seen to rule out a subtour")
        self._program = ArcProgram(self._routes)
        self._cuts, self._work = Cuts(self._routes, self._program), self._search()
        self._most = math.inf
        """That is still wanted. Like every bound here, it is without the constant."""
        self._root: tuple[float, Floats] | None = None
        self._nodes = self._reported = 0

    def is_promising(self, state: State) -> bool:
        """The root's bound is worth having even where plans are refused."""
        return not self._is_read or self._nodes <= 1 or super().is_promising(state)

    @property
    def counts(self) -> dict[str, int]:
        return {"nodes": self._nodes, "workTicks": self._program.ticks}

    def _prove_on(self, ticks: int, state: State) -> tuple[Report, Proposal | None]:
        program, nodes, proposal = self._program, self._nodes, None
        if self._ceiling(state) < LARGEST:
            self._most = self._ceiling(state) - 1 - self._routes.constant
        while program.ticks - self._reported < ticks and not (proposal or self._is_done):
            proposal = next(self._work, None)
        spent, self._reported = program.ticks - self._reported, program.ticks
        return Report(spent + 1, dead_ends=tuning.BOUND_FAILURE_WORTH * (self._nodes - nodes)), proposal

    def _search(self) -> Iterator[Proposal | None]:
        """The least bound of a node that it could neither settle nor split stays a floor."""
        program, numbers, floor, pruned_for = self._program, count(), math.inf, math.inf
        waiting: list[tuple[float, int, Branches]] = [(-math.inf, 0, {})]
        while waiting and waiting[0][0] <= self._most:
            bound, _, branches = heapq.heappop(waiting)
            self._nodes += 1
            if self._root and self._most < pruned_for:
                pruned_for = self._most
                program.remove_dear_arcs(self._root[1], self._most - self._root[0])
            if any(least > program.upper[arc] for arc, (least, _) in branches.items()):
                continue
            program.impose(branches)
            for found in self._tighten(not branches):
                bound = max(bound, found)
                self._note(min(bound, floor, waiting[0][0] if waiting else math.inf))
                yield None
            if bound > self._most:
                continue
            values = program.values()
            fractional = np.flatnonzero(np.abs(values - np.rint(values)) > _NEARLY)
            for child in self._children(branches, values, fractional) if len(fractional) else ():
                heapq.heappush(waiting, (bound, -next(numbers), child))
            if not len(fractional):
                yield from self._offer(values)
                floor = min(floor, bound)
        self._note(floor)
        self._is_done = True

    def _note(self, bound: float) -> None:
        if bound > -math.inf:
            self._bound = max(
                self._bound, LARGEST if bound == math.inf else self._routes.constant + math.ceil(bound)
            )

    def _tighten(self, is_root: bool) -> Iterator[float]:
        """Solves, cuts and prices until the node is settled, or its cuts stall. Yields bounds as it goes."""
        program, history = self._program, []
        while True:
            while not program.solve(tuning.SLICE_TICKS // 2):
                yield -math.inf
            values, objective = program.values(), program.objective()
            history.append(objective)
            is_whole = bool((np.abs(values - np.rint(values)) <= _NEARLY).all())
            patience = tuning.CUT_PATIENCE * (3 if is_root else 1)
            left = min(self._most - objective, tuning.LEAST_CUT_GAIN * abs(objective))
            is_stalled = len(history) > patience and objective - history[
                -1 - patience
            ] < tuning.LEAST_CUT_GAIN * left * (1 if is_root else 5)
            cuts = (
                []
                if objective > self._most + _NEARLY or (is_stalled and not is_whole)
                else self._cuts.violated(values)
            )
            exact = program.bound() if not cuts or (is_root and len(history) % patience == 1) else None
            yield exact[0] if exact else -math.inf
            if exact and exact[0] > self._most:
                return
            if exact and is_root:
                self._root = exact
            is_unsettled = not cuts and (is_root or is_whole or objective > self._most)
            if cuts:
                program.drop_idle_cuts()
                program.add_cuts(cuts)
            if exact and (is_unsettled or (cuts and objective - exact[0] > left)) and program.price(exact[1]):
                history.clear()
            elif not cuts:
                return

    def _children(
        self, branches: Branches, values: Floats, fractional: np.typing.NDArray[np.intp]
    ) -> list[Branches]:
        program, objective = self._program, self._program.objective()
        parts = values[fractional] % 1
        merit = np.minimum(parts, 1 - parts) * np.sqrt(
            1 + np.abs(program.costs[program.tails[fractional], program.heads[fractional]])
        )
        best: tuple[float, list[Branches]] = (-1, [])
        for column in fractional[np.argsort(-merit, kind="stable")[: tuning.TRIAL_LOOKAHEAD]].tolist():
            arc, split = (int(program.tails[column]), int(program.heads[column])), int(values[column])
            least, most = branches.get(arc, (0, max(int(program.upper[arc]), split + 1)))
            children: list[Branches] = [
                {**branches, arc: each} for each in ((least, split), (split + 1, most))
            ]
            gains = [
                min(program.trial(child, self._most + 1), self._most + 1) - objective for child in children
            ]
            best = max(
                best, (math.prod(max(gain, 1e-3) for gain in gains), children), key=lambda each: each[0]
            )
        return best[1]

    def _offer(self, values: Floats) -> Iterator[Proposal]:
        """The routes of a whole point go to the vehicles in turn. Other vehicles may cost more."""
        program, routes, depot = self._program, self._routes, self._routes.customers
        leaving: list[list[int]] = [[] for _ in range(depot + 1)]
        taken = np.repeat(np.arange(len(values)), np.rint(values).astype(int))
        for tail, head in zip(program.tails[taken].tolist(), program.heads[taken].tolist(), strict=True):
            leaving[tail] += [head] * (tail != head)
            leaving[head] += [tail] * (tail != head and program.is_symmetric)
        plan: list[list[int]] = []
        while leaving[depot]:
            route = [depot]
            while leaving[route[-1]] and (len(route) == 1 or route[-1] != depot):
                route.append(leaving[route[-1]].pop())
                if program.is_symmetric:
                    leaving[route[-1]].remove(route[-2])
            plan.append([stop for stop in route if stop != depot])
        whole: Plan = [*plan, *([] for _ in range(len(routes.vehicles) - len(plan)))]
        cost = routes.cost_of(whole) if len(whole) == len(routes.vehicles) else None
        if cost is not None and cost - routes.constant <= self._most:
            yield self._proposed(whole, cost)
