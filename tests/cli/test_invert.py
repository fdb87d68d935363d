import re
from pathlib import Path

import numpy as np
import pytest

import seislib as sl


def test_a_gradient_comes_back_with_its_depth(seislib):
    x = np.arange(2.0, 101, 2)
    rows = np.c_[x, 100 * np.arcsinh(x / 50)]  # ms, under v = 500 + 20 z
    np.savetxt("$x^$.txt", rows, header="offset (m)  t (ms)")
    out, err = seislib("invert", "$x^$.txt", "-o", "profile.csv", "--plot", "fit.svg")
    profile = sl.read_profile("profile.csv")
    assert profile.velocity == pytest.approx(500 + 20 * profile.depth, rel=0.02)
    assert float(re.search(r"depth of (\S+) m", out)[1]) == pytest.approx(30.9, rel=0.03)
    assert err == "" and "$x^$.txt" in Path("fit.svg").read_text()


def test_too_few_picks(seislib):
    Path("few.txt").write_text("10 0.01\n20 0.02")
    assert "few.txt: " in seislib("invert", "few.txt", "-o", "p.csv", fails=True)[1]


@pytest.mark.parametrize(
    ("name", "shot", "doubts"),
    [
        ("koenigsee.sgt", None, {"topography", "lateral change"}),
        ("refrapy_field_example_01.sgt", None, {"lateral change"}),
        ("refrapy_field_example_01.sgt", 13, set()),
    ],
)
def test_real_picks(seislib, data_file, name, shot, doubts):
    path = data_file(f"picks/{name}")
    out, err = seislib("invert", path, "-o", "p.csv", *(["--shot", shot] if shot else []))
    picks = sl.read_picks(path).of_shot(shot) if shot else sl.read_picks(path)
    residual = sl.first_arrivals(sl.read_profile("p.csv"), abs(picks.distance)) - picks.time
    misfit = 1000 * np.sqrt(np.mean(residual**2))
    assert f"rms misfit: {misfit:.2f} ms" in out and misfit < 2.5
    assert set(re.findall(r"warning: (.*) makes a 1-D answer doubtful", err)) == doubts


def test_an_unknown_shot_lists_the_known(seislib, data_file):
    path = data_file("picks/refrapy_field_example_01.sgt")
    _, err = seislib("invert", path, "-o", "p.csv", "--shot", 1, fails=True)
    assert "13, 26, 27, 28, 29" in err
