from tauten._columns import Ints

CHECKED: bool

class LimitError(Exception): ...

class Kernel:
    """One engine and its search. Variables are the model's indices. Use it from one thread at a time."""

    def __init__(self, seed: int, learning: bool) -> None: ...
    def add_variables(self, lower: Ints, upper: Ints, base: Ints, sign: Ints, offset: Ints) -> None:
        """Variable `i` is `sign[i] * base[i] + offset[i]`. Only the bounds of bases are read."""

    def post(self, kind: str, count: int, columns: list[tuple[Ints, Ints, Ints, bool]]) -> None:
        """A column is its values, starts and lengths (empty for scalars), and if it holds variables."""

    def finish(self) -> None:
        """Call after the last `post`."""

    def add_phase(self, variables: Ints, variable_choice: int, value_choice: int) -> None: ...
    def add_hints(self, variables: Ints, values: Ints) -> None: ...
    def set_objective(self, variable: int, maximise: bool) -> None: ...
    def set_reported(self, variables: Ints) -> None:
        """What `run` returns of a solution, and what makes two solutions different."""

    def set_strategy(
        self,
        guide: int,
        restart_kind: int,
        restart_scale: float,
        restart_base: float,
        learning: bool,
        follow_best: bool,
        probe_objective: bool,
    ) -> None: ...
    def run(self, ticks: int, most_solutions: int) -> tuple[bool, int, Ints]:
        """Search on. Returns whether the search is over, how many solutions it found, and their values."""

    def statistics(self) -> dict[str, int]: ...
    def objective_bound(self) -> int:
        """A lower bound on the objective (negated, if maximised) of any solution still to come."""

    def expect_solution(self, variables: Ints, values: Ints) -> None:
        """In the checked build, fail on any explanation that rules this solution out."""

    def explanations_checked(self) -> int: ...
