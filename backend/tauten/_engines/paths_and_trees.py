"""Proposes a light path or tree for each weighted graph, once, and has the kernel complete it.

It comes from the dual ascent that bounds the weight (Wong, 1984), so it is a shortest path or a least
spanning tree where that is asked. If the other constraints refuse it, the kernel keeps the arcs that it can.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tauten._engines.kernel.completion import Proposal, complete
from tauten._engines.kernel.loading import root_bounds
from tauten._engines.kernel.turn import KernelTurn
from tauten._engines.protocol import Decision, Engine, Report, State, Step, Unsuited
from tauten._kernel import light_tree
from tauten._model.columns import Ints
from tauten._model.deadline import lookout
from tauten._model.kinds import REACHABLE, WEIGHTED_REACH


class PathsAndTrees(Engine):
    name = "paths and trees"
    purpose = Decision("Start from a shortest path or a light tree", "a graph's arcs have weights")
    uses_kernel = True

    def set_up(self) -> Iterator[Step]:
        problem, kernels = self._problem, self._kernels
        kernels.require_free_search()
        if problem.settings.specialists == "off" or not problem.searched.blocks_of(REACHABLE):
            raise Unsuited("it has no graph, or --specialists is off")
        self._has_run = False
        yield from kernels.load_main()
        blocks = [block for block in problem.presolved.blocks if block.kind is WEIGHTED_REACH]
        self._graphs = {block.lists("arcs").values.tobytes(): block for block in reversed(blocks)}.values()
        """The first sum of each."""
        if not blocks:
            raise Unsuited("no sum weighs a graph's arcs")

    def is_ready(self, state: State) -> bool:
        return not (state.is_led or self._has_run)

    def leads(self, state: State) -> bool:
        return not self._has_run

    def run(self, ticks: int, state: State) -> Report:
        kernel = self._kernels.for_proposals
        turn = KernelTurn(kernel, self.name, state, ticks)
        is_consistent = kernel.propagate(ticks)
        self._has_run = is_consistent is not None
        if not is_consistent:
            return replace(turn.report(), dead_ends=0)
        arcs, is_chosen = np.hstack(list(self._proposals()))
        order = np.argsort(-is_chosen, kind="stable")
        proposal = Proposal(arcs[order], is_chosen[order], int(is_chosen.sum()), arcs[:0], math.inf)
        report = complete(kernel, self.name, proposal, state)[0]
        return replace(report, ticks=turn.ticks_used, lower_bound=turn.report().lower_bound)

    def _proposals(self) -> Iterator[Ints]:
        """For each graph, its arcs over their values."""
        kernel = self._kernels.for_proposals
        for graph in self._graphs:
            tails, heads, weights, nodes, arcs = (graph.lists(n).values for n in WEIGHTED_REACH.columns[:5])
            left = np.flatnonzero(root_bounds(kernel, arcs)[1])
            is_terminal = root_bounds(kernel, nodes)[0]
            tree, ticks = light_tree(tails[left], heads[left], weights[left], is_terminal, lookout())
            kernel.charge(ticks)
            yield np.stack([arcs, np.isin(arcs, arcs[left[tree]])])
