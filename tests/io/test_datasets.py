import functools
import hashlib
import http.server
import threading

import numpy as np
import pytest

from seislib.io import datasets
from seislib.io.files import replacing

CONTENT = b"a small data set"


@pytest.fixture
def requests(tmp_path, monkeypatch):
    """Publish one good and one bad copy on loopback, and list the requests made for them."""
    served, seen = tmp_path / "served", []
    served.mkdir()
    (served / "good").write_bytes(CONTENT)
    (served / "bad").write_bytes(b"something else")

    class Handler(http.server.SimpleHTTPRequestHandler):
        def log_request(self, *_):
            seen.append(self.path)

    handler = functools.partial(Handler, directory=served)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        digest = hashlib.sha256(CONTENT).hexdigest()
        copies = [
            datasets.Source(f"set/{name}", f"http://127.0.0.1:{server.server_port}/{name}", digest)
            for name in ("absent", "bad", "good")
        ]
        monkeypatch.setattr(datasets, "SOURCES", {"set": copies})
        monkeypatch.setattr(datasets.pooch, "os_cache", lambda _: tmp_path / "cache")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("SEISLIB_DATA", str(tmp_path))
        monkeypatch.delenv("SEISLIB_OFFLINE")
        yield seen
        server.shutdown()


def test_a_download_passes_over_bad_sources_and_is_cached(requests, tmp_path, capfd):
    assert datasets.find_dataset("set").read_bytes() == CONTENT
    assert datasets.find_dataset("set") == tmp_path / "cache/set/good"
    assert requests == ["/absent", "/bad", "/good"]
    assert [path.name for path in (tmp_path / "cache/set").iterdir()] == ["good"]
    assert str(tmp_path) not in capfd.readouterr().err


def test_a_damaged_cache_is_fetched_again(requests):
    datasets.find_dataset("set").write_bytes(CONTENT[:4])
    assert datasets.find_dataset("set").read_bytes() == CONTENT


def test_offline_forbids_the_download(requests, monkeypatch):
    monkeypatch.setenv("SEISLIB_OFFLINE", "1")
    assert datasets.find_dataset("set") is None
    assert requests == []


def test_the_users_folder_comes_first_and_is_checked(requests, tmp_path):
    (tmp_path / "good").write_bytes(CONTENT)
    assert datasets.find_dataset("set") == tmp_path / "good"
    (tmp_path / "good").write_bytes(b"edited")
    with pytest.raises(ValueError, match="is not the published set"):
        datasets.find_dataset("set")
    assert requests == []


def test_both_published_forms_of_marmousi_agree(data_file, tmp_path, monkeypatch):
    data_file("marmousi/marmousi.npz")
    model = datasets.marmousi()
    assert (model.values.shape, model.spacing) == ((2301, 751), (4, 4))
    assert (model.values[:, 0] == 1500).all()
    model.values.astype("<f4").tofile(tmp_path / "marmousi_vp.bin")
    monkeypatch.setenv("SEISLIB_DATA", str(tmp_path))
    assert datasets.find_dataset("marmousi").suffix == ".bin"
    np.testing.assert_array_equal(datasets.marmousi().values, model.values)


def test_an_interrupted_write_keeps_the_old_file(tmp_path):
    target = tmp_path / "figure.png"
    target.write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(target) as temporary:
        temporary.write_text("half")
        raise KeyboardInterrupt
    assert target.read_text() == "old"
    assert list(tmp_path.iterdir()) == [target]
