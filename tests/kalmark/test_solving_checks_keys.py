"""`solve` withholds a key that does not earn full marks, and gives the others."""

import json

import pytest
from click.testing import CliRunner

import kalmark
from generator.families.framework import Problem
from kalmark.cli.solve import solve

A = "[0 1; -2 -3]"


@pytest.fixture
def singular_T(monkeypatch):
    answer = Problem.answer
    monkeypatch.setattr(
        Problem, "answer", lambda p, name: "[[1, 1], [1, 1]]" if name == "T" else answer(p, name)
    )


def test_a_wrong_key_fails_alone(singular_T):
    with pytest.warns(RuntimeWarning, match="the key of `T`"):
        problem = kalmark.solve("matrix-exponential", A=A)
    with pytest.raises(kalmark.Failure, match="marked incorrect"):
        problem.answers["T"]
    with pytest.raises(KeyError):
        problem.answers["U"]
    assert json.loads(json.dumps(problem.answers))["eigenvalues"] == "{-1, -2}"
    assert kalmark.mark(problem, {"T": "[2 1; 1 1]"})["T"].verdict == "correct"


def test_the_command_leaves_a_wrong_key_out(singular_T, tmp_path):
    file = tmp_path / "exam.toml"
    file.write_text(f'[[question]]\nfamily = "matrix-exponential"\ngivens = {{ A = "{A}" }}\n')
    result = CliRunner().invoke(solve, [str(file), "--json"])
    assert result.exit_code == 0, result.exception
    assert "question 1: the key of `T`" in result.stderr
    (question,) = json.loads(result.stdout)
    assert "eigenvalues" in question["answers"]
    assert "T" not in question["answers"] | question["solutions"]
