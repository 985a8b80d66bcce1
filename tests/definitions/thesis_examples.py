"""The worked examples of Paparrizou's thesis. Its x1 is variable 0 here.

Chapters 4 and 7 have none, and example 2 is about the layout of a list, not about pruning. Where the
tuples are only in a figure or are left open, `reconstructed` marks ones chosen to fit all the prose says.
"""

from dataclasses import dataclass
from operator import eq, ne

from tests.definitions.arc import forward_checking, gac
from tests.definitions.bounds import bc, pwbc
from tests.definitions.fixpoint import Level
from tests.definitions.network import Domains, Linear, Network, Table, table, tabulate
from tests.definitions.pairwise import full_hostr, full_pwc, max_rpwc
from tests.definitions.shared_sums import pwbc_linear, rpwbc_linear

LEVELS: dict[str, Level] = {
    "forward_checking": forward_checking,
    "gac": gac,
    "max_rpwc": max_rpwc,
    "full_pwc": full_pwc,
    "full_hostr": full_hostr,
    "bc": bc,
    "pwbc": pwbc,
    "pwbc_linear": pwbc_linear,
    "rpwbc_linear": rpwbc_linear,
}


@dataclass(frozen=True)
class Example:
    network: Network
    # For a name in LEVELS: the values that it removes, by variable, or None for a wipe-out.
    removals: dict[str, dict[int, set[int]] | None]
    reconstructed: bool = False

    def expected(self, level: str) -> Domains | None:
        removed = self.removals[level]
        if removed is None:
            return None
        return [domain - removed.get(x, set()) for x, domain in enumerate(self.network.domains)]


def _span(low: int, high: int) -> set[int]:
    return set(range(low, high + 1))


def _same(count: int, values: set[int]) -> Domains:
    return [set(values) for _ in range(count)]


def _digits(scope: tuple[int, ...], rows: str) -> Table:
    return table(scope, (map(int, row) for row in rows.split()))


def _all_different(scope: tuple[int, ...], values: set[int]) -> Table:
    return tabulate(scope, values, lambda *row: len(set(row)) == len(row))


WA, NT, Q, SA, NSW, V, T = range(7)
RED, GREEN, BLUE = range(3)
_BORDERS = [(WA, NT), (WA, SA), (NT, SA), (NT, Q), (SA, Q), (SA, NSW), (SA, V), (Q, NSW), (NSW, V)]
AUSTRALIA = Network(_same(7, _span(RED, BLUE)), [tabulate(pair, range(3), ne) for pair in _BORDERS])
AUSTRALIA_SOLUTION = (RED, GREEN, RED, BLUE, GREEN, RED, RED)

_NOT_BLUE = {region: {BLUE} for region in (WA, NT, Q, NSW, V)}
_FIRST_TABLE = _digits((0, 1, 2), "000 101 110")
_FIRST_WIDE_TABLE = _digits((0, 1, 2, 3), "0221 1211 1222")
_DIFFERENCE_AT_LEAST_X1 = Linear((1, -1, 1), (0, 1, 2), 0)
_DIFFERENCE_AT_MOST_MINUS_X4 = Linear((1, -1, 1), (1, 2, 3), 0)
_PAIRWISE_BOUNDS = ("pwbc", "pwbc_linear", "rpwbc_linear")

EXAMPLES = {
    "section 2.3, map": Example(AUSTRALIA, {"gac": {}}),
    "section 2.3, map with SA blue": Example(
        AUSTRALIA.assigned(SA, BLUE), {"gac": _NOT_BLUE, "forward_checking": _NOT_BLUE}
    ),
    # The text removes 6 to 10, but 5 has no support either.
    "section 2.3, sum": Example(
        Network(_same(2, _span(1, 10)), linears=[Linear((1, 1), (0, 1), 5)]),
        {level: {0: _span(5, 10), 1: _span(5, 10)} for level in ("gac", "bc")},
    ),
    "section 2.3, unary": Example(
        Network([_span(1, 10)], linears=[Linear((-1,), (0,), -6)]),
        {level: {0: _span(1, 5)} for level in ("gac", "bc", "rpwbc_linear")},
    ),
    "section 5.2, different and equal": Example(
        Network(_same(3, {0, 1, 2}), [_all_different((0, 1, 2), {0, 1, 2}), tabulate((0, 1), range(3), eq)]),
        {"gac": {}, "max_rpwc": None},
    ),
    # maxRPWC+ removes x1 = 0 too, once its pointers have passed 2122, which the third table rules out.
    "example 1": Example(
        Network(
            [{0, 1}, {2}, {1, 2}, {1, 2}, {0, 1, 2}, {1, 2, 3}],
            [_FIRST_WIDE_TABLE, _digits((2, 3, 4, 5), "1123 2122 2201 2212"), _digits((4, 5), "01 12 23")],
        ),
        {"max_rpwc": {}, "full_hostr": {0: {0}}},
        reconstructed=True,
    ),
    # Also propositions 9 and 19. Reached by removing x4 = 0 in search, maxRPWC+, HOSTR and weak eSTR miss it.
    "proposition 6": Example(
        Network([*_same(3, {0, 1}), {1}], [_FIRST_TABLE, _digits((1, 2, 3), "000 011 101")]),
        {"gac": {}, "max_rpwc": {0: {0}}},
    ),
    # Also figure 6.2. HOSTR and weak eSTR remove x1 = 0 only if they revise the second table first.
    "figure 5.2": Example(
        Network(
            [*_same(5, {0, 1}), {0}],
            [_FIRST_TABLE, _digits((1, 2, 3, 4), "0000 0101 1010"), _digits((3, 4, 5), "010 100")],
        ),
        {"max_rpwc": {}, "full_pwc": {0: {0}}, "full_hostr": {0: {0}}},
        reconstructed=True,
    ),
    # GAC+ removes x1 = 0 too.
    "example 3": Example(
        Network(
            [{0, 1}, {2}, {1, 2}, {1, 2}, {0, 2}, {1, 3}],
            [_FIRST_WIDE_TABLE, _digits((2, 3, 4, 5), "1123 2201")],
        ),
        {"gac": {}, "max_rpwc": {0: {0}}},
        reconstructed=True,
    ),
    # GAC+ removes nothing: the first support of x3 = 2 is now 2001.
    "proposition 13": Example(
        Network(
            [{0, 1}, {2}, {1, 2}, {0, 1, 2}, {0, 2}, {1, 3}],
            [_digits((0, 1, 2, 3), "0221 1211 1220 1222"), _digits((2, 3, 4, 5), "1123 2001 2201")],
        ),
        {"gac": {}, "max_rpwc": {0: {0}}},
        reconstructed=True,
    ),
    # The first table has 00, 01 and 10 on the overlap, and the second lacks 01.
    "figure 6.1": Example(
        Network(_same(4, {0, 1}), [_FIRST_TABLE, _digits((1, 2, 3), "000 100 111")]),
        {"gac": {}, "full_pwc": {2: {1}, 3: {1}}},
        reconstructed=True,
    ),
    "section 8.1": Example(
        Network(
            _same(3, _span(0, 4)),
            linears=[Linear((-1, -1, -1), (0, 1, 2), -6), Linear((1, 1, 1), (0, 1, 2), 4)],
        ),
        {"bc": {}, **dict.fromkeys(_PAIRWISE_BOUNDS)},
    ),
    # The coefficients on the overlap do not match, so the algorithm misses what the definition finds.
    "proposition 21": Example(
        Network(
            [{0, 1}, {0, 1}, {1, 2}, {1}],
            linears=[Linear((1, 1, -1), (0, 1, 2), -1), Linear((1, -1, -1), (3, 0, 2), -1)],
        ),
        {"bc": {}, "pwbc": {2: {1}}, "pwbc_linear": {}},
    ),
    "lemma 1": Example(
        Network(_same(5, _span(0, 4)), [_digits((0, 1, 2), "022 100 444"), _digits((2, 3, 4), "000 444")]),
        {"bc": {}, "pwbc": {0: {0}}},
        reconstructed=True,
    ),
    "section 8.2, holes": Example(
        Network(_same(4, {1, 3}), [_all_different(scope, {1, 2, 3}) for scope in ((0, 1, 2), (0, 1, 3))]),
        {"bc": {}, "pwbc": {}, "gac": None, "max_rpwc": None},
    ),
    "examples 4 and 5": Example(
        Network(
            [_span(0, 4), _span(0, 3), _span(0, 2), {-1}],
            linears=[_DIFFERENCE_AT_LEAST_X1, _DIFFERENCE_AT_MOST_MINUS_X4],
        ),
        {"bc": {0: {4}}, **{level: {0: {2, 3, 4}} for level in _PAIRWISE_BOUNDS}},
    ),
    "proposition 22": Example(
        Network(
            [{0, 1, 2}, {0, 1, 3}, {0, 2}, {-2}],
            linears=[_DIFFERENCE_AT_LEAST_X1, _DIFFERENCE_AT_MOST_MINUS_X4],
        ),
        {"bc": {}, "pwbc": {}, "max_rpwc": {0: {2}}},
    ),
    "example 6": Example(
        Network(
            _same(3, _span(0, 100)),
            linears=[Linear((-1, -1, -1), (0, 1, 2), -51), Linear((1, 1, 1), (0, 1, 2), 49)],
        ),
        {"bc": {x: _span(50, 100) for x in range(3)}, **dict.fromkeys(_PAIRWISE_BOUNDS)},
    ),
    # The variables are x1, x2, x3, y1, y2, y. The text overlooks that x2 = 0 goes as well.
    "example 7": Example(
        Network(
            [_span(0, 2), _span(0, 3), {1}, _span(0, 3), _span(1, 4), _span(1, 4)],
            linears=[
                Linear((1, -1, -1), (1, 0, 2), 0),
                Linear((1, -1, 1), (5, 4, 3), 0),
                Linear((-1, 1, -1), (5, 4, 3), 0),
                Linear((1, -1, 1), (5, 1, 0), 0),
            ],
        ),
        {"bc": {1: {0}, 5: {4}}, **{level: {1: {0}, 5: {2, 3, 4}} for level in _PAIRWISE_BOUNDS}},
    ),
}
