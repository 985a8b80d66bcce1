"""Whatever has `__array__` means that array, and what would mean something else is refused."""

import itertools
import operator

import numpy as np
import pandas as pd
import pytest

import tauten

# Square, and with numbers for labels, so that the labels would fit in place of the values.
VALUES = np.array([[3, 1], [2, 5]])
MASK = np.array([[True, False], [True, True]])


class Labelled:
    """Like a DataFrame, it iterates over something else than its entries."""

    def __init__(self, values):
        self._values = np.asarray(values)

    def __array__(self, dtype=None, copy=None):
        return np.array(self._values, dtype)

    def __iter__(self):
        return iter(range(len(self._values)))


def in_pandas(values):
    values = np.asarray(values)
    return (pd.Series if values.ndim == 1 else pd.DataFrame)(values, index=range(len(values), 0, -1))


def nullable(values):
    return in_pandas(values).convert_dtypes()


holders = pytest.mark.parametrize("held", [in_pandas, nullable, Labelled])


def fixed(values):
    model = tauten.Model()
    return model, model.integer(values, values)


def listed(model, x):
    return sorted(solution[x].tolist() for solution in model.solutions())


@holders
@pytest.mark.parametrize("numbers", [VALUES, VALUES[0]], ids=["matrix", "vector"])
def test_an_operand_on_either_side_is_its_array(held, numbers):
    values = np.array([[2, 1], [4, 3]])
    model, x = fixed(values)
    solution = model.solve().solution
    operations = [
        operator.add,
        operator.sub,
        operator.mul,
        operator.truediv,
        operator.floordiv,
        operator.mod,
        pow,
    ]
    operations += [operator.eq, operator.ne, operator.lt, operator.le, operator.gt, operator.ge]
    for operation in [*operations, np.add, np.maximum, np.dot]:
        assert np.allclose(solution[operation(x, held(numbers))], operation(values, numbers)), operation
        assert np.allclose(solution[operation(held(numbers), x)], operation(numbers, values)), operation
    assert np.array_equal(solution[x @ held(numbers)], values @ numbers)
    assert np.array_equal(solution[held(numbers) * x[0, 0]], numbers * values[0, 0])
    assert np.array_equal(solution[tauten.array([held(numbers)])], [numbers])
    assert np.array_equal(solution[x.isin(held(numbers))], np.isin(values, numbers))


@holders
def test_an_objective_has_the_optimum_of_brute_force(held):
    model = tauten.Model()
    x = model.boolean((2, 2))
    model.add(x.sum() == 2)
    model.maximize((x * held(VALUES)).sum())
    assert model.solve().solution.objective == max(map(sum, itertools.combinations(VALUES.flat, 2)))


@holders
def test_conditions_are_their_array(held):
    model, x = fixed(VALUES)
    solution = model.solve().solution
    for operation in (operator.and_, operator.or_, operator.xor):
        assert np.array_equal(solution[operation(x > 2, held(MASK))], operation(VALUES > 2, MASK))
        assert np.array_equal(solution[operation(held(MASK), x > 2)], operation(MASK, VALUES > 2))
    assert np.array_equal(solution[np.where(held(MASK), x, 0)], np.where(MASK, VALUES, 0))
    assert model.solve(assume=held(MASK)).status is tauten.Status.UNSATISFIABLE
    model.add(held(MASK[1:]))
    assert model.count() == 1
    model.add([held(MASK)])
    assert model.count() == 0


@holders
def test_bounds_rows_and_hints_are_their_arrays(held):
    model = tauten.Model()
    x, y = model.integer(0, held(VALUES)), model.real(-np.inf, held(VALUES + 0.5))
    model.maximize(x.sum() + y.sum())
    solution = model.solve().solution
    assert np.array_equal(solution[x], VALUES) and np.allclose(solution[y], VALUES + 0.5)

    model = tauten.Model()
    x = model.integer(0, 5, (2, 2))
    assert np.array_equal(model.solve(hint=[(x, held(VALUES))]).solution[x], VALUES)
    model.add_table(x[0], held(VALUES))
    model.add_table(x[1], [held(VALUES[0])])
    assert listed(model, x) == sorted([row, VALUES[0].tolist()] for row in VALUES.tolist())


@holders
def test_the_arguments_of_globals_are_their_arrays(held):
    model = tauten.Model()
    x = model.integer(0, 5, 3)
    model.add_all_different(x, exempt=held(VALUES))
    model.add_cardinality(x, values=held([5, 4]), counts=held([2, 0]))
    moves = [(7, symbol, 8) for symbol in (0, 5)] + [(8, symbol, 8) for symbol in range(6)]
    model.add_regular(x, transitions=held(moves), start=7, accepting=held([8]))
    words = map(list, itertools.product(range(6), repeat=3))
    assert listed(model, x) == [w for w in words if w.count(5) == 2 and 4 not in w and w[0] in (0, 5)]


def test_pandas_may_hold_expressions_but_not_compare_them():
    model = tauten.Model()
    x = model.integer(0, 3, 2)
    for held in (pd.DataFrame(VALUES) @ x, pd.Series(x.tolist()), pd.DataFrame([x.tolist()])):
        for compare in (operator.eq, operator.ne, operator.le):
            with pytest.raises(ValueError, match="pandas cannot compare"):
                compare(held, 1)
    model.add(tauten.array(pd.DataFrame(VALUES) @ x) == VALUES @ [2, 1])
    assert listed(model, x) == [[2, 1]]


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
def test_a_matrix_is_refused_as_an_operand():
    matrix, (_, x) = np.matrix(VALUES), fixed(VALUES)
    for operation in (operator.mul, operator.matmul, operator.add, np.dot):
        for operands in ((x, matrix), (matrix, x), (x, [matrix])):
            with pytest.raises(TypeError, match=r"numpy\.matrix cannot be an operand"):
                operation(*operands)


@pytest.mark.parametrize("held", [np.asarray, in_pandas, list, tuple, lambda values: values[0]])
def test_durations_are_not_taken_for_their_nanoseconds(held):
    durations, (model, x) = held(np.array([1, 2], "timedelta64[ns]")), fixed(VALUES[0])
    for use in (lambda: x + durations, lambda: model.integer(0, durations), lambda: model.real(0, durations)):
        with pytest.raises(TypeError, match=r"(?i)timedelta"):
            use()


def test_a_missing_entry_is_refused():
    gappy, (model, x) = pd.Series([1, None], dtype="Int64"), fixed(VALUES[0])
    for use in (lambda: gappy * x, lambda: model.integer(0, gappy), lambda: model.real(0, gappy)):
        with pytest.raises((TypeError, ValueError), match="must be"):
            use()
