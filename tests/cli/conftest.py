import pytest

from seislib.cli.main import main


@pytest.fixture
def seislib(tmp_path, monkeypatch, capsys):
    """Run a command in an empty folder, and give its output and its error stream."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, fails=False):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as exit:
            status = exit.code
        out, err = capsys.readouterr()
        assert bool(status) == fails, err
        assert not fails or err.count("\n") == 1, err
        return out, err

    return run
