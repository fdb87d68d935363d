import numpy as np
import pytest

import seislib as sl

MODEL = sl.LayeredModel([sl.Medium(2000), sl.Medium(2500), sl.Medium(3000)], [300, 700])


def test_sequences_are_listed_by_order():
    assert sl.reflection_sequences(MODEL) == [(1,), (2,)]
    multiples = [(1, 0, 1), (1, 0, 2), (2, 0, 1), (2, 0, 2), (2, 1, 2)]
    assert sl.reflection_sequences(MODEL, 1) == [(1,), (2,), *multiples]
    sequences = sl.reflection_sequences(MODEL, 2)
    assert len(set(sequences)) == 2 + 5 + 13
    assert all(len(sl.arrivals(MODEL, (0, 0), [(90, 0)], s)[0]) == 1 for s in sequences)
    assert sl.reflection_sequences(sl.LayeredModel([sl.Medium(2000)], []), 10**9) == []


@pytest.mark.parametrize("order", [-1, 1.5, True, None, 10**9])
def test_a_bad_order_is_refused(order):
    with pytest.raises(ValueError, match="order must be"):
        sl.reflection_sequences(MODEL, order)


@pytest.mark.parametrize(
    ("sequence", "reason"),
    [
        ((3,), "none is 3"),
        ((-1,), "none is -1"),
        ((1, 1), "interface 1 twice"),
        ((1, 2), "leaves interface 1 away from interface 2"),
        ((2, 1, 0), "leaves interface 1 away from interface 0"),
        ((0, 1), "source lies on interface 0"),
        ((2, 1), "leaves interface 1 downward"),
        ((1, 0), "leaves interface 0 downward"),
    ],
)
def test_an_impossible_sequence_is_refused_by_name(sequence, reason):
    with pytest.raises(ValueError, match=reason) as refusal:
        sl.arrivals(MODEL, (0, 0), [(100, 0)], sequence)
    assert f"reflections {sequence} is impossible" in str(refusal.value)


@pytest.mark.parametrize("sequence", [1, "1", (1.5,), [[1]], None, np.array(1), (True,)])
def test_a_sequence_is_a_list_of_whole_numbers(sequence):
    with pytest.raises(ValueError, match="reflections must be a list"):
        sl.arrivals(MODEL, (0, 0), [(100, 0)], sequence)
