"""The definitions' networks as models, and the kernel's domains as sets."""

from tauten._engines.kernel.loading import load
from tauten._engines.kernel.turn import Outcome
from tauten._model.annotations import StatedSearch
from tauten._model.columns import Ragged, ints
from tauten._model.kinds import LINEAR, MEMBER, TABLE, Control, Relation, Strength
from tauten._model.model import TRUE, Model
from tauten._model.options import Settings
from tauten._presolve.passes import presolve

WEAK = {"presolve": "off", "adapt": "off", "binary": "ac", "tables": "ct", "linear": "bc", "singleton": "off"}


def model_of(network):
    model = Model()
    variables = model.add_variables([min(d) for d in network.domains], [max(d) for d in network.domains])
    model.outputs = variables
    plain = {"control": TRUE, "mode": Control.IMPLIES}
    ends = Ragged.of_rows(sorted([*domain, *domain]) for domain in network.domains)
    model.add(MEMBER, x=variables, ends=ends, **plain)
    model.add(
        TABLE,
        variables=Ragged.of_rows(variables[list(table.scope)] for table in network.tables),
        rows=Ragged.of_rows(
            [value for row in sorted(table.tuples) for value in row] for table in network.tables
        ),
    )
    model.add(
        LINEAR,
        variables=Ragged.of_rows(variables[list(linear.variables)] for linear in network.linears),
        coefficients=Ragged.of_rows(linear.coefficients for linear in network.linears),
        bound=ints([linear.bound for linear in network.linears]),
        relation=Relation.AT_MOST,
        strength=Strength.DEFAULT,
        **plain,
    )
    return model


def kernel_of(model, stated, settings):
    return load(presolve(model, stated, settings), stated, settings)


class Driven:
    """A kernel that the test steers. Only the levels named in `settings` are strong."""

    def __init__(self, network, solutions=(), **settings):
        model = model_of(network)
        self.variables = model.outputs.tolist()
        self._width = model.variable_count
        self.kernel = kernel_of(model, StatedSearch(), Settings(**WEAK | settings))
        for solution in solutions:
            self.kernel.expect_solution(model.outputs, ints(solution))

    def _domains(self, consistent):
        if not consistent:
            return None
        return [
            {v for low, high in self.kernel.domain(x) for v in range(low, high + 1)} for x in self.variables
        ]

    def root(self):
        return self._domains(self.kernel.propagate(10**12))

    def assume(self, variable, value, is_equal):
        return self._domains(self.kernel.assume(self.variables[variable], value, is_equal))

    def solutions(self):
        outcome, count, values = self.kernel.run(10**12, 10**9)
        assert outcome == Outcome.EXHAUSTED
        return sorted(map(tuple, values.reshape(count, self._width)[:, self.variables].tolist()))
