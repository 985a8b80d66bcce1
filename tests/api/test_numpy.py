"""NumPy's functions on expressions, against the same functions on numbers."""

import re

import numpy as np
import pytest

import tauten

VALUES = np.array([[3, -1, 2], [0, -4, 5]])
MASK = np.array([True, False, True])

FORMULAS = """
np.sum(x)
np.sum(x, 1)
np.sum(x, axis=(1, 0), keepdims=True)
np.sum(x > 0, axis=-2)
np.max(x) - np.amin(x, axis=0)
x - np.min(x, 1, keepdims=True)
np.all(x != 1)
np.all(x, axis=1)
np.any(x > 2, axis=0)
np.count_nonzero(x, axis=0)
np.abs(x) + np.square(x) + np.negative(x)
np.where(x > 0, x, 2 * x[::-1])
np.where(x > 0, 7, -2)
np.where(x, 0.5, x)
np.where(MASK, x, 9)
np.where(x[0] > 0, x > 2, x < 0)
np.diff(x)
np.diff(x, n=2, axis=1, prepend=0)
np.diff(x, axis=0, append=x[:1])
np.concatenate([x, VALUES, x[:1]])
np.concatenate([x[0], [7], x[1]])
np.concatenate([x > 0, x < 0], axis=1)
np.concatenate([x, x], axis=None)
np.stack([x[0], VALUES[1], x[1]], axis=1)
np.stack([x[0, 0], x[1, 1]])
np.vstack([x, x[0]]) @ np.hstack([x[0, :2], 1])
np.dot(x, [1, 2, 3])
np.dot(VALUES.T, x)
np.dot(2, x)
np.dot(np.stack([x, x]), VALUES[0])
x.flatten() + x.T.ravel() + np.ravel(x) + x.size + x.ndim + np.size(x) + np.ndim(x) + np.shape(x)[0]
x.sum(0) + np.reshape(x, (3, 2))[:, 0]
np.maximum(x, 1) - np.minimum(VALUES[::-1], x) + np.clip(x, -1, 2) + np.clip(x, None, 0)
np.logical_and(x, x > -2) | np.logical_not(x) ^ np.logical_or(MASK, x < 0)
np.cumsum(x, axis=1) + np.roll(x, 1) + np.flip(x) + np.prod(x[0]) + np.trace(x)
np.subtract.outer(x[0], x[1]) + np.outer(x[0], [1, 2, 3]) + np.diag(x[0])
np.einsum("ij,ij->i", x, VALUES) + np.mean(x, axis=1)
np.split(x, 3, axis=1)[1]
np.isin(x, [2, 3])
np.lib.stride_tricks.sliding_window_view(x[0], 2).sum(axis=1)
np.float32(0.5) * x + np.int8(3) // np.maximum(x, 1)
(VALUES[::-1] <= x) & MASK
""".strip().splitlines()


@pytest.mark.parametrize("formula", FORMULAS)
def test_a_function_gives_what_it_gives_on_numbers(formula):
    model = tauten.Model()
    x = model.integer(-5, 5, shape=VALUES.shape)
    names = {"np": np, "VALUES": VALUES, "MASK": MASK}
    expected, found = (eval(formula, names | {"x": each}) for each in (VALUES, x))
    is_truth = np.asarray(expected).dtype == bool
    assert type(found) is (tauten.Condition if is_truth else tauten.Expression)
    assert found.shape == np.shape(expected)
    twin = model.integer(-9999, 9999, shape=found.shape)
    model.add([x == VALUES, twin == 6 * found])
    solution = model.solve().solution
    assert np.allclose(solution[twin], 6 * expected) and np.allclose(solution[found], expected)


@pytest.mark.parametrize(
    ("use", "name"),
    [
        (np.sort, "numpy.sort"),
        (np.argmax, "numpy.argmax"),
        (np.unique, "numpy.unique"),
        (np.median, "numpy.median"),
        (np.nonzero, "numpy.nonzero"),
        (np.where, "numpy.where"),
        (np.sin, "numpy.sin"),
        (np.std, "numpy.std"),
        (np.linalg.norm, "numpy.linalg.norm"),
        (np.add.reduce, "numpy.add.reduce"),
        (lambda x: np.array_equal(x, VALUES), "numpy.array_equal"),
        (lambda x: np.allclose(x, VALUES), "numpy.allclose"),
        (lambda x: np.fill_diagonal(x, 0), "numpy.fill_diagonal"),
        (lambda x: np.sum(x, where=MASK), "numpy.sum"),
        (lambda x: np.add(x, 1, out=VALUES.copy()), "numpy.add"),
    ],
)
def test_what_is_not_supported_is_named(use, name):
    with pytest.raises(TypeError, match=re.escape(f"{name} is not supported")):
        use(tauten.Model().integer(0, 3, shape=(2, 3)))


def test_numpy_keeps_its_own_complaints_and_its_arrays_of_objects():
    x = tauten.Model().integer(0, 3, shape=(2, 3))
    with pytest.raises(ValueError, match="same number of dimensions"):
        np.concatenate([x, x[0]])
    with pytest.raises(ValueError, match="masked"):
        np.ma.array(VALUES, mask=VALUES < 0) * x
    grid = np.zeros_like(x)
    grid[0, 0] = x[1, 2]
    assert repr(tauten.array(grid)[0]) == "[v0[1, 2], 0, 0]" and np.array(x).shape == (2, 3)
