"""The clause learner beside CaDiCaL, on generated sets of clauses. It needs the extra `compare`.

python models/clause_speed.py
"""

import itertools
import re
import time
from random import Random

from pysat.solvers import Cadical195

from tauten_flatzinc._run import run_text

OTHERS = ("eliminate", "relaxation", "local-search", "symmetry")
ALONE = ["-s", "-f", "--learning", "on", *(word for name in OTHERS for word in (f"--{name}", "off"))]


def random_clauses(seed, count, width, ratio):
    chance = Random(seed)
    return [
        [x * chance.choice((1, -1)) for x in chance.sample(range(1, count + 1), width)]
        for _ in range(int(ratio * count))
    ]


def colouring(seed, count, edges, colours):
    def has(node, colour):
        return node * colours + colour + 1

    pairs = Random(seed).sample(list(itertools.combinations(range(count), 2)), edges)
    some = [[has(node, colour) for colour in range(colours)] for node in range(count)]
    return some + [[-has(a, colour), -has(b, colour)] for a, b in pairs for colour in range(colours)]


class Circuit:
    def __init__(self):
        self.clauses, self._wires = [], itertools.count(1)
        self.zero = self.wire()
        self.clauses.append([-self.zero])

    def wire(self):
        return next(self._wires)

    def both(self, a, b):
        out = self.wire()
        self.clauses += [[-out, a], [-out, b], [out, -a, -b]]
        return out

    def differ(self, a, b):
        out = self.wire()
        self.clauses += [[-out, a, b], [-out, -a, -b], [out, -a, b], [out, a, -b]]
        return out

    def product(self, left, right):
        total = [self.zero] * (len(left) + len(right))
        for shift, factor in enumerate(right):
            carry = self.zero
            for place, bit in enumerate(left, shift):
                term = self.both(bit, factor)
                half = self.differ(total[place], term)
                lacks = -self.both(total[place], term), -self.both(half, carry)
                total[place], carry = self.differ(half, carry), -self.both(*lacks)
            total[shift + len(left)] = carry
        return total


def commuted_product(bits):
    circuit = Circuit()
    left, right = ([circuit.wire() for _ in range(bits)] for _ in range(2))
    unequal = list(map(circuit.differ, circuit.product(left, right), circuit.product(right, left)))
    return [*circuit.clauses, unequal]


def factors_of(prime, bits):
    circuit = Circuit()
    product = circuit.product(*([circuit.wire() for _ in range(bits)] for _ in range(2)))
    return circuit.clauses + [[wire if prime >> place & 1 else -wire] for place, wire in enumerate(product)]


SETS = {
    "3-SAT, 220 variables": lambda: random_clauses(1, 220, 3, 4.5),
    "5-SAT, 48 variables": lambda: random_clauses(1, 48, 5, 23),
    "Four colours, 90 nodes": lambda: colouring(1, 90, 410, 4),
    "A 6-bit product commutes": lambda: commuted_product(6),
    "Factors of a 30-bit prime": lambda: factors_of(536870923, 15),
}


def as_flatzinc(clauses):
    lines = [f"var bool: x{x};" for x in range(1, max(map(abs, itertools.chain(*clauses))) + 1)]
    for clause in clauses:
        sides = (",".join(f"x{abs(x)}" for x in clause if sign * x > 0) for sign in (1, -1))
        lines.append("constraint bool_clause([{}],[{}]);".format(*sides))
    return "\n".join([*lines, "solve satisfy;"]).encode()


def main():
    print(f"{'':28}{'seconds':>18}{'conflicts':>20}{'a second':>20}\n{'':28}" + "    Tauten  CaDiCaL" * 3)
    for name, make in SETS.items():
        clauses = make()
        printed = run_text(as_flatzinc(clauses), ALONE)
        ours = dict(re.findall(r"(\w+)=([\d.]+)", printed))
        with Cadical195(bootstrap_with=clauses) as peer:
            start = time.perf_counter()
            if peer.solve() != ("----------" in printed):
                raise SystemExit(f"the answers differ on {name}")
            seconds = float(ours["solveTime"]), time.perf_counter() - start
            conflicts = int(ours["failures"]), peer.accum_stats()["conflicts"]
        rates = (count / took for count, took in zip(conflicts, seconds, strict=True))
        print(f"{name:28}" + "{:10.2f}{:9.2f}{:10}{:9}{:10.0f}{:9.0f}".format(*seconds, *conflicts, *rates))


if __name__ == "__main__":
    main()
