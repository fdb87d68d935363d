import numpy as np
import pytest

import seislib as sl


def test_spacing_and_origin_are_one_number_or_one_an_axis():
    grid = sl.Grid([[1, 2, 3], [4, 5, 6]], (10, 5), -5)
    assert (grid.spacing, grid.origin, grid.values.dtype) == ((10, 5), (-5, -5), float)
    assert [axis.tolist() for axis in grid.axes] == [[-5, 5], [-5, 0, 5]]


def test_masked_values_become_nan():
    assert np.isnan(sl.Grid(np.ma.masked_equal([1, 2], 2), 1).values).tolist() == [False, True]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([], 1), "values must be a non-empty array"),
        ((3, 1), r"values .* got shape \(\)"),
        (([[1, 2], [3]], 1), "values must be real numbers"),
        (([1j], 1), "values must be real numbers"),
        (([1], 0), "spacing must be positive, got 0"),
        (([[1]], (1, 2, 3)), "spacing must be one number or 2"),
        (([[1]], 1, (0, np.nan)), "origin must be finite, got nan at index 1"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        sl.Grid(*arguments)
