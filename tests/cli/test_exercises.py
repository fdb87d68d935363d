import csv
import io

import nbformat
import pytest

from seislib.cli.main import main


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_practical_is_set_and_marked_despite_a_broken_notebook(tmp_path, capsys):
    assert main(["exercises", "in/ada", "4", "--seed", "3", "--solutions"]) == 0
    assert main(["exercises", "in/zoë", "4_time_to_depth"]) == 0
    (tmp_path / "in" / "broken.ipynb").write_text("{")
    capsys.readouterr()
    assert main(["exercises", "--check", "in", "--csv", "marks.csv"]) == 0
    assert len(capsys.readouterr().out.splitlines()) == 4
    rows = list(csv.DictReader(io.StringIO((tmp_path / "marks.csv").read_text("utf-8-sig"))))
    assert [(row["seed"], row["passed"], row["note"]) for row in rows] == [
        ("3", "7", ""),
        ("", "0", "not a readable notebook"),
        ("0", "0", ""),
    ]
    assert "zoë" in rows[2]["notebook"]


def test_all_papers_are_written_by_default_and_kept_the_second_time(tmp_path, capsys):
    for word in ("wrote", "kept"):
        assert main(["exercises", "week"]) == 0
        assert capsys.readouterr().out.count(word) == 5
    for path in (tmp_path / "week").iterdir():
        nbformat.validate(nbformat.read(path, as_version=4))


def test_csv_alone_prints_and_a_missing_file_fails_the_command(capsys):
    assert main(["exercises", "--check", "lost.ipynb", "--csv"]) == 1
    printed = capsys.readouterr()
    assert next(csv.DictReader(io.StringIO(printed.out)))["note"].startswith("cannot be read")
    assert "lost.ipynb" in printed.err


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("", "give a folder"),
        ("out 9", "paper must be"),
        ("out --seed -1", "seed must be"),
        ("out --csv", "go with --check"),
        ("out --check a.ipynb", "takes no DIR"),
        ("--check .", "no notebook"),
        ("--check a.ipynb --timeout 0", "--timeout must be positive"),
        ("--check a.ipynb --csv b.ipynb", "--csv must name a table"),
        ("--check a.ipynb --csv nowhere/marks.csv", "--csv must name a table"),
    ],
)
def test_a_bad_command_is_refused_in_one_line(arguments, complaint, tmp_path, capsys):
    assert main(["exercises", *arguments.split()]) == 1
    [line] = capsys.readouterr().err.splitlines()
    assert complaint in line
    assert not list(tmp_path.iterdir())


def test_the_help_warns_that_marking_runs_code(capsys):
    with pytest.raises(SystemExit):
        main(["exercises", "--help"])
    assert "runs the students' code" in capsys.readouterr().out
