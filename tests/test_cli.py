import json

import pytest
from shapes import DATA, REFERENCE, distance

from shellads import solver
from shellads.solver.cli import main


def test_analyze_prints_one_json_object(capsys):
    assert main(["analyze", str(DATA / "p_a.obj"), "--json"]) == 0
    tensor = json.loads(capsys.readouterr().out)["tensor"]
    assert distance(tensor, REFERENCE["asymptotic"][0]["tensor"]) < 2e-4


def test_generate_optimize_analyze(tmp_path, capsys):
    first, second = str(tmp_path / "a.obj"), str(tmp_path / "b.obj")
    assert (
        main(["generate", "p", "--perturbation", "0.3", "--edge-length", "0.15", "-o", first]) == 0
    )
    capsys.readouterr()
    assert main(["optimize", first, "--max-iterations", "3", "-o", second, "--json"]) == 0
    run = json.loads(capsys.readouterr().out)
    assert run["value"] > run["history"][0]["value"]
    assert solver.homogenize(solver.load(second)).bulk_modulus == pytest.approx(run["value"])
    assert main(["analyze", second]) == 0
    assert "thin limit on this mesh" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["analyze", "missing.obj"], "Check the path"),
        (["analyze", str(DATA / "p_a.obj"), "--cell", "1", "2"], "one or three"),
        (["optimize", str(DATA / "p_a.obj"), "-o", "missing/out.obj"], "folder does not exist"),
        (["generate", "p", "-o", "out.txt"], ".obj"),
    ],
)
def test_refusal_is_one_line_and_status_one(arguments, reason, capsys):
    assert main(arguments) == 1
    assert reason in capsys.readouterr().err
