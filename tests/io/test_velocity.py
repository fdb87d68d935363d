import numpy as np
import pytest
import segyio
from numpy.lib import format as npy
from scipy.io import savemat

import seislib as sl

pytestmark = pytest.mark.filterwarnings("error")

X, Z = 100 + 20.0 * np.arange(23), 5.0 * np.arange(17)
V = 1500 + X[:, None] / 10 + 30 * Z
SAID = {"axes": "xz", "units": "m/s"}


def assert_grid(grid, origin=(100, 0)):
    assert grid.values == pytest.approx(V, rel=1e-6)
    assert (grid.spacing, grid.origin) == (pytest.approx((20, 5)), pytest.approx(origin))


@pytest.mark.parametrize("suffix", [".npz", ".mat", ".sgy", ".NPZ"])
def test_formats_that_describe_themselves(tmp_path, suffix):
    sl.write_velocity(tmp_path / f"v{suffix}", sl.Grid(V, (20, 5), (100, -10)))
    assert_grid(sl.read_velocity(tmp_path / f"v{suffix}"), (100, -10))


@pytest.mark.parametrize(("name", "options"), [("v.npy", {}), ("v.bin", {"shape": V.shape})])
def test_formats_that_do_not(tmp_path, name, options):
    sl.write_velocity(tmp_path / name, sl.Grid(V, 1))
    with pytest.raises(ValueError, match="spacing="):
        sl.read_velocity(tmp_path / name, **options, **SAID)
    assert_grid(sl.read_velocity(tmp_path / name, (20, 5), origin=(100, 0), **options, **SAID))


@pytest.mark.parametrize("suffix", [".npz", ".mat"])
@pytest.mark.parametrize("shape", [(4,), (1, 4), (2, 3, 4)])
def test_other_dimensions(tmp_path, suffix, shape):
    grid = sl.Grid(1000 + np.arange(np.prod(shape)).reshape(shape), 1 + np.arange(len(shape)))
    sl.write_velocity(tmp_path / f"v{suffix}", grid)
    back = sl.read_velocity(tmp_path / f"v{suffix}")
    assert np.array_equal(back.values, grid.values) and back.spacing == grid.spacing


@pytest.mark.parametrize("kind", ["<f4", ">f4", "<f8", ">f8"])
def test_raw_floats(tmp_path, kind):
    (V.T / 1000).astype(kind).tofile(tmp_path / "v")
    with pytest.warns(UserWarning, match="taken as km/s"):
        assert_grid(sl.read_velocity(tmp_path / "v", (20, 5), shape=(17, 23), axes="zx"), (0, 0))
    for shape, cause in [(None, "shape="), ((23, 17), "do not line up"), ((17, 24), "truncated")]:
        with pytest.raises(ValueError, match=cause):
            sl.read_velocity(tmp_path / "v", 5, shape=shape)


def test_coordinates_give_order_spacing_and_origin(tmp_path):
    savemat(tmp_path / "v.mat", {"Vp": V.T, "rho": V.T, "x": X, "z": Z})
    with pytest.warns(UserWarning, match="taken as m/s"):
        assert_grid(sl.read_velocity(tmp_path / "v.mat"))
    np.savez(tmp_path / "v.npz", model=V / 1000, x=X / 1000, z=Z / 1000)
    with pytest.raises(ValueError, match=r"may be in km.*units="):
        sl.read_velocity(tmp_path / "v.npz")
    assert_grid(sl.read_velocity(tmp_path / "v.npz", units="km,km/s"))


def test_an_unstated_axis_order_is_reported_or_asked_for(tmp_path):
    np.savez(tmp_path / "v.npz", a=V, b=V.T, dx=20, dz=5, units="m/s")
    with pytest.raises(ValueError, match=r"a \(23, 17\), b \(17, 23\).*key="):
        sl.read_velocity(tmp_path / "v.npz")
    with pytest.warns(UserWarning, match=r"taken as \[x, z\]"):
        assert_grid(sl.read_velocity(tmp_path / "v.npz", key="a"), (0, 0))
    with pytest.raises(ValueError, match="axes="):
        sl.read_velocity(tmp_path / "v.npz", key="b")


def test_a_stored_spacing_is_in_the_file_s_axis_order(tmp_path):
    np.savez(tmp_path / "v.npz", v=V.T, spacing=(5, 20), origin=(0, 100), axes="zx", units="m/s")
    assert_grid(sl.read_velocity(tmp_path / "v.npz"))


@pytest.mark.parametrize("interval", [5, 5000])
def test_foreign_segy_in_feet(tmp_path, interval):
    path = tmp_path / "v.sgy"
    segyio.tools.from_array2D(path, V.astype("f4"), dt=interval)
    with segyio.open(path, "r+", ignore_geometry=True) as file:
        file.bin.update({segyio.BinField.MeasurementSystem: 2})
        file.header = [{segyio.su.cdpx: int(x)} for x in X]
    with pytest.warns(UserWarning, match="taken as 1.524 m"):
        with pytest.raises(ValueError, match=r"in feet.*units="):
            sl.read_velocity(path)
        grids = [sl.read_velocity(path, units=units) for units in ("ft/s", "ft,ft/s")]
    for grid in grids:
        assert_grid(sl.Grid(grid.values / 0.3048, np.divide(grid.spacing, 0.3048)), (0, 0))


def test_feet_are_not_taken_for_metres(tmp_path):
    np.save(tmp_path / "v.npy", [4920, 15000])
    with pytest.raises(ValueError, match="units="):
        sl.read_velocity(tmp_path / "v.npy", 5)
    assert sl.read_velocity(tmp_path / "v.npy", 5, units="ft/s").values[1] == pytest.approx(4572)


def test_foreign_segy(tmp_path):
    path = tmp_path / "v.segy"
    segyio.tools.from_array2D(path, V.astype("f4"), dt=5000)
    assert_grid(sl.read_velocity(path, (20, 5), units="m/s"), (0, 0))
    with segyio.open(path, "r+", ignore_geometry=True) as file:
        for header, x in zip(file.header, X, strict=True):
            header[segyio.su.cdpx] = int(x)
    with pytest.warns(UserWarning, match="depth step was taken as 5 m"):
        assert_grid(sl.read_velocity(path, units="m/s"), (0, 0))
    sl.write_section(path, sl.Section(V, X, 0.004))
    with pytest.raises(ValueError, match="a time section"):
        sl.read_velocity(path)


@pytest.mark.parametrize("suffix", [".npy", ".npz", ".mat", ".sgy"])
@pytest.mark.parametrize("share", [0, 0.003, 0.02, 0.5, None])
def test_truncated_files_and_wrong_formats(tmp_path, suffix, share):
    path = tmp_path / f"v{suffix}"
    sl.write_velocity(path, sl.Grid(V, 5))
    whole = path.read_bytes()
    path.write_bytes(b"plain text\n" * 99 if share is None else whole[: int(share * len(whole))])
    with pytest.raises(ValueError, match=rf"v\{suffix}: .*(empty|truncated)"):
        sl.read_velocity(path, 5, **SAID)


def test_unsafe_or_impossible_arrays(tmp_path):
    path = tmp_path / "v.npy"
    with path.open("wb") as file:
        npy.write_array_header_1_0(
            file, {"descr": "<f8", "fortran_order": False, "shape": (10**12,)}
        )
    with pytest.raises(ValueError, match="over the limit"):
        sl.read_velocity(path, 5)
    for values, cause in [([{}], "never loaded"), ([[1, np.nan]], r"\(0, 1\)"), (7, "dimensions")]:
        np.save(path, values)
        with pytest.raises(ValueError, match=cause):
            sl.read_velocity(path, 5)


@pytest.mark.parametrize(
    ("name", "options", "unit", "shape", "top"),
    [
        ("marmousi.npz", {"axes": "zx"}, "m/s", (2301, 751), 5500),
        ("marmousi_12m.mat", {"axes": "zx"}, "m/s", (767, 251), 5500),
        ("vp_marmousi_bi", {"axes": "xz", "shape": (1601, 401)}, "km/s", (1601, 401), 4700),
    ],
)
def test_marmousi(data_file, name, options, unit, shape, top):
    with pytest.warns(UserWarning, match=f"taken as {unit}"):
        values = sl.read_velocity(data_file(f"marmousi/{name}"), 4, **options).values
    assert values.shape == shape and values.max() == pytest.approx(top)
    assert values[:, 0] == pytest.approx(1500)  # the water lies on top
