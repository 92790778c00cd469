"""The family `block-diagram`, held against python-control."""

import random
import re

import control
import numpy as np
import pytest

import kalmark
from generator.core import linalg
from generator.core.static_errors import sides
from generator.core.symbols import s
from generator.sheets.wording import Wording
from tests.support.families import drawn, solved

LOOP = {"signals": ["e = r - H*y", "y = G*e"], "input": "r", "output": "y"}


def floats(p):
    return [float(c) for c in linalg.coefficients(linalg.expanded(p))]


def untidy(seed):
    """Four signals wired at random, each wire through a first-order block in decimals."""
    draw, blocks, signals = random.Random(seed), {}, []
    for i in range(1, 5):
        terms = ""
        for source in [f"x{i - 1}", *draw.sample(["x1", "x2", "x3", "x4", "d"], i % 2)]:
            a, b = (draw.randint(-150, 500) / 100 for _ in range(2))
            blocks[name := f"G{len(blocks)}"] = f"{a or 1}/(s + {b})"
            terms += f" {draw.choice('+-')} {name}*{source}"
        signals.append(f"x{i} ={terms}")
    return solved("block-diagram", blocks=blocks, signals=signals, input="x0", output="x3")


def interconnection(problem):
    """The system from python-control, for equations that are sums of a block times a signal."""
    parts = []
    for equation in problem.givens["signals"]:
        name, right = equation.split(" =")
        if bracket := re.fullmatch(r"(.*)\((\w) \+ (\w)\)", right):
            parts.append(control.summing_junction([bracket[2], bracket[3]], "inner"))
            right = bracket[1] + "inner"
        added = []
        for sign, block, source in re.findall(r"([+-]?) *(?:(\w+)\*)?(\w+)", right):
            G = problem.values["blocks"][block] if block else s**0
            added.append(f"{sign.strip('+')}{name}_{len(added)}")
            model = control.tf(*map(floats, sides(G)))
            parts.append(control.ss(model, inputs=source, outputs=added[-1].strip("-")))
        parts.append(control.summing_junction(added, name))
    ends = {"inplist": problem.givens["input"], "outlist": problem.givens["output"]}
    return control.interconnect(parts, check_unused=False, **ends)


PROBLEMS = [p for _, case, p in drawn("block-diagram", 1) if case != "names"]


@pytest.mark.parametrize("problem", [*PROBLEMS, *map(untidy, range(4))])
def test_keys_agree_with_an_interconnection(problem):
    system, point = interconnection(problem), 0.7 + 1.3j
    assert complex(problem.key("transfer").subs(s, point)) == pytest.approx(system(point))
    modes = np.poly(system.A)
    assert floats(problem.key("characteristic_polynomial")) == pytest.approx(modes, abs=1e-7)
    assert bool(problem.key("stable")) == (system.poles().real.max() < -1e-9)


@pytest.mark.parametrize(
    "answer", ["G/(1+GH)", "G(s)/(1 + G(s)H(s))", "y/r = G/(H*G+1)", "1/(1/G + H)", "g/(1+gh)"]
)
def test_fair_ways_to_write_names(answer):
    bare = kalmark.solve("block-diagram", blocks=["G", "H"], **LOOP)
    assert list(bare.answers) == ["transfer"]
    assert kalmark.mark(bare, {"transfer": answer})["transfer"].verdict == "correct"


def test_a_wrong_sign_is_named_once_and_then_followed():
    problem = kalmark.solve("block-diagram", blocks={"G": "2/(s+1)", "H": 3}, **LOOP)
    marks = kalmark.mark(problem, {"formula": "G/(1-GH)", "transfer": "2/(s-5)", "stable": "no"})
    assert marks["formula"].code == "feedback-sign"
    assert marks["transfer"].verdict == "follow-through"
    assert kalmark.mark(problem, {"transfer": "6/(s+7)"})["transfer"].code == "loop-gain-above"
    for answer, credit in {"3s + 21": 1, "s + 8": 0, "s^2 + 7s": 0}.items():
        marked = kalmark.mark(problem, {"characteristic_polynomial": answer})
        assert marked["characteristic_polynomial"].credit == credit


@pytest.mark.parametrize(
    "givens",
    [
        {"blocks": {"C": "(s-1)/(s+2)", "G": "1/(s-1)"}, "signals": ["y = G*C*(r - y)"]},
        {"blocks": {"G": "(s-1)/((s-1)(s+2))"}, "signals": ["y = G*(r - y)"]},
        {"signals": ["y = -(s-1)/((s-1)(s+2))*(y - r)"]},
    ],
)
def test_an_unstable_cancellation_counts(givens):
    problem = kalmark.solve("block-diagram", input="r", output="y", **givens)
    assert (problem.answers["transfer"], problem.answers["stable"]) == ("1/(s + 3)", "no")
    assert kalmark.mark(problem, {"stable": "yes"})["stable"].code == "hidden-mode-missed"


@pytest.mark.parametrize(
    ("signals", "polynomial"),
    [
        (["y = G*u + G*d", "u = 3(r - y)"], s + 2),  # one plant, not two unstable copies
        (["y = G*u", "u = 3r - 3*(G*u)"], s + 2),
        (["Y(s) = G(s)E(s)", "E(s) = r - 3Y(s)", "y = Y"], s + 2),
        (["i = r - 1e1*y", "j = 0.5i", "y = Gj"], s + 4),
        (["y = (2 + 1/s + 1/s^2)*G*(r - y)"], s**3 + s**2 + s + 1),
    ],
)
def test_ways_to_write_equations(signals, polynomial):
    problem = solved(
        "block-diagram", blocks={"G": "1/(s-1)"}, signals=signals, input="r", output="y"
    )
    assert problem.key("characteristic_polynomial") == polynomial


def test_the_range_of_a_gain():
    blocks = {"G": "K/(s(s+1))", "H": "2/(s+2)"}
    problem = kalmark.solve("block-diagram", blocks=blocks, parameter="K", **LOOP)
    assert problem.answers["stable_range"] == "0 < K < 3"
    assert "0 < K < 3" in Wording(problem).solution("stable_range")


def test_a_diagram_too_wide_to_read_is_given_as_equations():
    signals = [f"signal{i + 1} = G{i}*signal{i} - signal{i + 1}" for i in range(13)]
    blocks = [f"G{i}" for i in range(13)]
    problem = solved(
        "block-diagram", blocks=blocks, signals=signals, input="signal0", output="signal13"
    )
    statement = Wording(problem).statement()
    assert "```figure" not in statement
    assert statement.count("&=") == 13


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"blocks": ["G"]}, "not linear in `H` and `y`"),
        ({"blocks": ["G", "H", "F"]}, "uses the block `F`"),
        ({"blocks": {"G": "1/H", "H": 2}}, "block `G`"),
        ({"blocks": {"G": "exp(-s)", "H": 2}}, "ratio of polynomials"),
        ({"blocks": {"G": "s", "H": "-1/s"}}, "do not determine"),
        ({"signals": ["e = r - H*y + 1", "y = G*e"]}, "needs a signal"),
        ({"signals": ["e + H*y = r", "y = G*e"]}, "one signal on its left"),
        ({"signals": ["y = r - H*y", "y = G*r"]}, "two equations"),
        ({"signals": ["e = r - H*(y", "y = G*e"]}, "cannot read"),
        ({"signals": ["e = H*r", "y = G*d"]}, "no path"),
        ({"input": "e"}, "must come from outside"),
        ({"input": "w"}, "input"),
        ({"output": "z"}, "output"),
    ],
)
def test_bad_givens_are_refused(change, words):
    with pytest.raises(kalmark.InputError, match=words):
        kalmark.solve("block-diagram", **{"blocks": ["G", "H"], **LOOP, **change})
