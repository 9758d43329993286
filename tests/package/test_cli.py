import csv
import subprocess
import sys

import pytest

import legtutor as lt
from legtutor import _cli
from legtutor.experiments import reproduce


def test_quick_run_prints_and_saves_six_tables(tmp_path, capsys):
    folder = tmp_path / "new" / "results"
    assert _cli.main(["reproduce", "--quick", "--seed", "3", "--out", str(folder)]) == 0
    out, err = capsys.readouterr()
    assert all(f"Table {number}. " in out for number in range(1, 7))
    assert "0.024614" in out
    assert out.endswith("Verdict: the results agree with the paper.\n")
    assert "100%" in err
    names = ["figure1.png", *(f"table{number}.csv" for number in range(1, 7))]
    assert sorted(path.name for path in folder.iterdir()) == names
    assert (folder / "figure1.png").read_bytes().startswith(b"\x89PNG")
    with (folder / "table1.csv").open() as file:
        first = list(csv.DictReader(file))[1]
    expected = reproduce(seed=3, rows=1)[1].errors[0, 0]
    assert (first["N"], float(first["n=4"])) == ("512", pytest.approx(expected))
    assert f"[{expected:.6f}]" in out


def test_disagreement_sets_the_exit_status(monkeypatch, capsys):
    monkeypatch.setattr(lt.KinkedDistribution, "histogram_error", lambda *_: 0.5)
    assert _cli.main(["reproduce", "--quick"]) == 1
    assert "UNEXPLAINED" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "required"),
        (["reproduce", "--seed", "-1"], "0 or more"),
        (["reproduce", "--out", __file__], "cannot write"),
    ],
)
def test_bad_arguments_are_refused_before_any_work(arguments, message, capsys):
    with pytest.raises(SystemExit) as stop:
        _cli.main(arguments)
    err = capsys.readouterr().err
    assert stop.value.code == 2
    assert message in err
    assert "Sampling" not in err


def test_a_reader_that_stops_early_causes_no_traceback():
    command = [sys.executable, "-m", "legtutor", "reproduce", "--quick"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as run:
        run.stdout.close()
        assert b"Error" not in run.stderr.read()
    assert run.returncode == 0


@pytest.mark.parametrize(
    ("option", "text"), [("--version", lt.__version__), ("--help", "reproduce")]
)
def test_help_and_version(option, text):
    command = [sys.executable, "-m", "legtutor", option]
    assert text in subprocess.check_output(command, text=True)
