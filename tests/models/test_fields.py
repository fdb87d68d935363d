import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from seislib import Grid
from seislib.models.fields import as_field, sample

x, y, z = sp.symbols("x y z")


def test_constants_become_floats():
    assert [as_field("f", value) for value in (3, np.float32(2), sp.sqrt(4))] == [3.0, 2.0, 2.0]
    assert type(as_field("f", sp.Integer(3))) is float


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (x + z, "only the symbols x, y, got z"),
        (sp.Symbol("t"), "got t"),
        (Grid(np.ones((2, 2, 2)), 1), r"Grid over \[x\] or \[x, y\]"),
        (Grid([1, np.nan], 1), "finite"),
        ("deep", "real numbers"),
        ([1, 2], "one number"),
        (sp.I, "real numbers"),
    ],
)
def test_bad_fields_are_named(value, message):
    with pytest.raises(ValueError, match=f"depth .*{message}"):
        as_field("depth", value, "xy")


def test_numbers_and_expressions_broadcast():
    assert sample(2.0, [0, 1], [[0], [1], [2]]).tolist() == [[2, 2]] * 3
    assert sample(2.0, 0, 0, 0, "x") == 0
    assert sample(x**2 * z, [1, 2], 0, 3, "xz").tolist() == [2, 4]
    assert sample(3 * x, [1, 2], 0, derivative="x").tolist() == [3, 3]


def test_symbols_are_matched_by_name():
    assert sample(sp.Symbol("x", positive=True) * x, 3, 0, derivative="x") == 6


@pytest.mark.filterwarnings("error")
def test_kinks_and_holes_in_an_expression():
    assert sample(abs(x) * x, [-1, 2], 0, derivative="xx").tolist() == [-2, 2]
    assert sample(sp.Max(x**2, 1), [0, 2], 0, derivative="xx").tolist() == [0, 2]
    np.testing.assert_array_equal(sample(sp.sqrt(x), [4, -1], 0), [2, np.nan])


def test_the_axes_of_a_grid_depend_on_its_use():
    line, plane = Grid([0, 1], 1), Grid([[0, 1], [10, 11]], 1)
    assert sample(line, 0.1, 0.2, 0.3) == pytest.approx(0.3)
    assert sample(line, 0.1, 0.2) == pytest.approx(0.1)
    assert sample(plane, 0.1, 0.2, 0.3) == pytest.approx(1.3)
    assert sample(plane, 0.1, 0.2) == pytest.approx(1.2)


@given(st.tuples(st.floats(-1, 1), st.floats(0, 3), st.floats(2, 6)), st.text("xyz", max_size=2))
def test_a_cubic_on_a_grid_is_exact_up_to_the_edges(at, derivative):
    cubic = x**3 - 2 * x * y * z + y**2 * z + z**3
    nodes = np.meshgrid(np.linspace(-1, 1, 5), np.arange(4), np.arange(2, 7), indexing="ij")
    grid = Grid(sample(cubic, *nodes), (0.5, 1, 1), (-1, 0, 2))
    assert sample(grid, *at, derivative) == pytest.approx(sample(cubic, *at, derivative), abs=1e-9)


def test_a_grid_has_continuous_second_derivatives_and_keeps_its_edge_values():
    grid = Grid(np.random.default_rng(1).normal(size=8), 1)
    left, right = (sample(grid, np.arange(1, 7) + e, 0, derivative="xx") for e in (-1e-9, 1e-9))
    np.testing.assert_allclose(left, right, atol=1e-6)
    np.testing.assert_allclose(sample(grid, [-5, 50], 0), grid.values[[0, -1]])
    assert sample(grid, [-5, 50], 0, derivative="x").tolist() == [0, 0]
