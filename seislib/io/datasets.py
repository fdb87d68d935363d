"""Public data sets: looked for in SEISLIB_DATA, then in the user's cache, then downloaded."""

import hashlib
import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pooch

from seislib._checks import one_of
from seislib.models.grid import Grid


@dataclass(frozen=True)
class Source:
    """One published copy of a data set, and its place under SEISLIB_DATA."""

    path: str
    url: str
    sha256: str


SOURCES = {
    "marmousi": (
        Source(
            "marmousi/marmousi.npz",
            "https://raw.githubusercontent.com/sampotter/olim-plots/"
            "6f403b55bccaf9bf853dac32c9a704694ebc2d2f/marmousi.npz",
            "76943c5f7f96e015f63bb3db20b5c4e95ea667469899178e3c4a87c27d8977e4",
        ),
        Source(
            "marmousi/marmousi_vp.bin",
            "https://zenodo.org/records/16114161/files/marmousi_vp.bin",
            "f4302792e84bb7ddbdc9d4d0f963b9df32d9f648960084884127e186119b99dd",
        ),
    ),
    "ak135": (
        Source(
            "profiles/ak135.tvel",
            "https://raw.githubusercontent.com/obspy/obspy/"
            "0fd195ee4c3720af9c1a55493d3c68f3d00aab4b/obspy/taup/data/ak135.tvel",
            "6f49b58a7c34e2b1fe5d68ac529111ebd930602af0e917242d99aff3e88b52ac",
        ),
    ),
}


def find_dataset(name: str) -> Path | None:
    """Return a copy of ``"marmousi"`` or ``"ak135"``, checked by hash, or None if none can be had.

    ``SEISLIB_OFFLINE=1`` forbids the download. A wrong file in SEISLIB_DATA is an error, since the
    user put it there; a damaged one in the cache is fetched again.
    """
    one_of("name", name, SOURCES)
    cache = Path(pooch.os_cache("seislib-compendium"))
    if folder := os.environ.get("SEISLIB_DATA"):
        for source in SOURCES[name]:
            for path in (Path(folder, source.path), Path(folder, Path(source.path).name)):
                if _is_copy(path, source):
                    return path
                if path.exists():
                    raise ValueError(
                        f"{path} is not the published {name}: its SHA-256 should be {source.sha256}"
                    )
    for source in SOURCES[name]:
        if _is_copy(cache / source.path, source):
            return cache / source.path
    if os.environ.get("SEISLIB_OFFLINE", "0") not in ("", "0"):
        return None
    return next(filter(None, (_download(s, cache / s.path) for s in SOURCES[name])), None)


def marmousi() -> Grid | None:
    """Return Marmousi's P velocity in m/s (IFP 1988; Versteeg 1994), or None with no copy."""
    path = find_dataset("marmousi")
    if path is None:
        return None
    if path.suffix == ".npz":
        with np.load(path) as archive:
            return Grid(archive["F"].T, 4.0)
    return Grid(np.fromfile(path, "<f4").reshape(2301, 751), 4.0)


def _is_copy(path: Path, source: Source) -> bool:
    return path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == source.sha256


def _download(source: Source, target: Path) -> Path | None:
    logger = pooch.get_logger()
    level = logger.level
    logger.setLevel("WARNING")  # Pooch would print the user's paths into the notebook
    try:
        downloader = pooch.HTTPDownloader(timeout=20)
        pooch.retrieve(source.url, source.sha256, target.name, target.parent, downloader=downloader)
    except (OSError, ValueError):  # no network, or a wrong hash: the next source may serve
        return None
    finally:
        logger.setLevel(level)
    return target


if __name__ == "__main__":
    for dataset in SOURCES:
        print(f"{dataset}: {find_dataset(dataset) or 'no copy could be had'}")
