"""The constraint network that the definitions work on. Variables are positions in `domains`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

Domains = list[set[int]]
Values = tuple[int, ...]


def _require_distinct(scope: Values) -> None:
    if not scope or len(set(scope)) < len(scope):
        raise ValueError(f"a scope is one or more distinct variables, not {scope}")


@dataclass(frozen=True)
class Table:
    """The variables of `scope` together take one of `tuples`."""

    scope: Values
    tuples: frozenset[Values]

    def __post_init__(self) -> None:
        _require_distinct(self.scope)

    def allows(self, values: Values) -> bool:
        return values in self.tuples

    def valid_tuples(self, domains: Domains) -> set[Values]:
        columns = [domains[x] for x in self.scope]
        return {row for row in self.tuples if all(map(set.__contains__, columns, row))}


@dataclass(frozen=True)
class Linear:
    """The sum of coefficient times variable is at most `bound`."""

    coefficients: Values
    variables: Values
    bound: int

    def __post_init__(self) -> None:
        _require_distinct(self.variables)
        if len(self.coefficients) != len(self.variables) or 0 in self.coefficients:
            raise ValueError("each variable needs one non-zero coefficient")

    @property
    def scope(self) -> Values:
        return self.variables

    @property
    def terms(self) -> dict[int, int]:
        return dict(zip(self.variables, self.coefficients, strict=True))

    def allows(self, values: Values) -> bool:
        return sum(map(int.__mul__, self.coefficients, values)) <= self.bound

    def valid_tuples(self, domains: Domains) -> set[Values]:
        return set(filter(self.allows, product(*(domains[x] for x in self.variables))))


Constraint = Table | Linear


@dataclass(frozen=True)
class CostTable:
    """One term of an objective. A tuple that is not listed costs nothing."""

    scope: Values
    costs: Mapping[Values, int]


@dataclass(frozen=True)
class Network:
    domains: Domains
    tables: Sequence[Table] = ()
    linears: Sequence[Linear] = ()
    costs: Sequence[CostTable] = ()

    @property
    def constraints(self) -> list[Constraint]:
        return [*self.tables, *self.linears]

    def with_domains(self, domains: Domains) -> "Network":
        return replace(self, domains=[set(domain) for domain in domains])

    def restricted(self, variable: int, values: Iterable[int]) -> "Network":
        narrowed = self.with_domains(self.domains)
        narrowed.domains[variable].intersection_update(values)
        return narrowed

    def assigned(self, variable: int, value: int) -> "Network":
        return self.restricted(variable, {value})

    def without(self, variable: int, value: int) -> "Network":
        return self.restricted(variable, self.domains[variable] - {value})

    def merged(self) -> "Network":
        """The same network with all tables over one set of variables intersected."""
        relations: dict[Values, frozenset[Values]] = {}
        for constraint in self.tables:
            scope = tuple(sorted(constraint.scope))
            rows = frozenset(project(constraint.scope, row, scope) for row in constraint.tuples)
            relations[scope] = relations.get(scope, rows) & rows
        return replace(self, tables=[Table(scope, rows) for scope, rows in relations.items()])

    def as_max_csp(self) -> "Network":
        """The same network with each table turned into a cost of one for violating it."""
        violations = []
        for constraint in self.tables:
            rows = product(*(self.domains[x] for x in constraint.scope))
            violations.append(CostTable(constraint.scope, {r: 1 for r in rows if not constraint.allows(r)}))
        return replace(self, tables=(), costs=[*self.costs, *violations])


def table(scope: Iterable[int], tuples: Iterable[Iterable[int]]) -> Table:
    return Table(tuple(scope), frozenset(map(tuple, tuples)))


def tabulate(scope: Values, values: Iterable[int], holds: Callable[..., bool]) -> Table:
    return table(scope, (row for row in product(values, repeat=len(scope)) if holds(*row)))


def project(scope: Values, row: Values, onto: Iterable[int]) -> Values:
    return tuple(row[scope.index(x)] for x in onto)


def shared_variables(first: Constraint, second: Constraint) -> Values:
    return tuple(x for x in first.scope if x in second.scope)
