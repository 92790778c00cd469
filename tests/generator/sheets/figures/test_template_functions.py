"""The figures as templates call them."""

import pytest
from sympy import CRootOf, I, ImmutableMatrix, Integer, Rational, Symbol, exp, log, sin, sqrt, tan

from generator.core.intervals import EMPTY, REALS, where
from generator.core.symbols import s, states, t
from generator.errors import InputError
from generator.notation.values import Multiset, Points, Range, Special
from generator.sheets.figures import FIGURES
from generator.sheets.figures.serialization import load

x1, x2, x3 = states(3)
k = Symbol("k")
G = 1 / (s + 1)


def drawings(markdown):
    opening, *lines, closing = markdown.strip().split("\n")
    assert (opening, closing) == ("```figure", "```")
    return load("\n".join(lines))


AWKWARD = [
    *(
        ("step_plot", [system], {"final": True, "peak": True, "tangent": True})
        for system in (
            *(Integer(0), Integer(-3), s, s**2 / (s + 1), 1 / s**3, 1 / (s - 50), s / (s + 1)),
            *(1 / (s**2 + 1) ** 2, 1 / (s + 1) ** 12, 1 / (s**2 + s / 1000 + 100)),
            *(10**9 / ((s + 1000) * (1000 * s + 1)), sqrt(2) / (s + sqrt(3)), G / 10**9),
        )
    ),
    ("step_plot", [1 / (s - 9)], {"until": 1000}),
    ("step_plot", [G], {"limits": [5, 6], "marks": [[99, 99, "a", "b"], [-1, None]]}),
    ("step_plots", [[1 / s, 1 / (s - 1), Integer(0)]], {}),
    *(("time_plot", [y], {}) for y in (0, t, 1 / t, log(t), exp(t**2), sin(40 * t), tan(t))),
    ("time_plot", [ImmutableMatrix([exp(-t), exp(3 * t), exp(I * t) + exp(-I * t)])], {}),
    ("pole_zero_map", [[]], {}),
    ("pole_zero_map", [[0, 0, 0], [0], [0, 0]], {}),
    ("pole_zero_map", [[-(10**6), Rational(1, 1000)], [1000 * I]], {}),
    ("pole_zero_map", [Multiset(tuple(CRootOf(s**3 + s + 1, i) for i in range(3)))], {}),
    *(
        ("phase_portrait", [f], {"small": True})
        for f in ([0, 0], [1, 0], [sqrt(x1), 1 / x2], [exp(x1**9), -x2], [0], [1 / x1], [tan(x1)])
    ),
    ("phase_portrait", [ImmutableMatrix([x2, x1]), Points(), Points(((0, 0),))], {}),
    ("phase_portrait", [[x2, 0], Special.INFINITELY_MANY], {}),
    ("phase_portrait", [[x2, x1]], {"unstable": [[0, 0]], "window": [[5, 6], [1, 2]]}),
    ("number_line", [[EMPTY, REALS, where(k, "==", k), where(k, "!=", k)]], {}),
    ("number_line", [Range(k, where(k**3 + k + 1, ">", k))], {}),
    ("number_line", [[[r"\text{" + "long " * 40 + "}", REALS]]], {}),
]


@pytest.mark.parametrize(("name", "args", "options"), AWKWARD)
@pytest.mark.filterwarnings("error")
def test_awkward_values_give_a_drawing_that_reads_back(name, args, options):
    for drawing in drawings(FIGURES[name](*args, **options, alt="What it shows")):
        assert drawing.shapes
        assert drawing.alt == "What it shows"


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("step_plot", k / (s + 1)),
        ("time_plot", k * t),
        ("time_plot", Special.NONE),
        ("pole_zero_map", [k]),
        ("phase_portrait", [x1, x2, x3]),
        ("phase_portrait", [x2, k * x1]),
        ("number_line", []),
    ],
)
def test_values_without_a_picture_give_no_figure(name, value):
    assert FIGURES[name](value) == ""


def calls_with(text):
    plane = [x2, -x1]
    return [
        *((name, [text], {}) for name in FIGURES),
        *((name, [[text]], {}) for name in FIGURES),
        *(("step_plot", [G], {key: text}) for key in ("until", "limits", "marks")),
        ("step_plot", [G], {"limits": [0, text]}),
        ("step_plot", [G], {"marks": [[text, 1]]}),
        ("time_plot", [t], {"marks": [[1, text]]}),
        *(("pole_zero_map", [[1]], {key: [text]}) for key in ("zeros", "hidden")),
        *(
            ("phase_portrait", [plane], {key: value})
            for key in ("stable", "unstable", "inconclusive", "marked", "window")
            for value in (text, [text], [[text, 1], [0, 1]])
        ),
        ("number_line", [[["a", text]]], {}),
        ("number_line", [REALS], {"variable": [text]}),
        ("step_plot", [G], {"label": [text]}),
        ("kalman_blocks", [{"co": text}], {}),
        ("plant", ["tank", text], {}),
    ]


def test_text_in_place_of_a_value_is_refused_and_never_run(tmp_path):
    witness = tmp_path / "ran"
    for text in ("1", f"open({str(witness)!r}, 'w').close()"):
        for name, args, options in calls_with(text):
            if (name, args) != ("kalman_blocks", [{"co": "1"}]):
                with pytest.raises(InputError, match=name):
                    FIGURES[name](*args, **options)
    assert not witness.exists()


@pytest.mark.parametrize(
    ("name", "args", "options", "message"),
    [
        ("plant", ["pendulun"], {}, "did you mean `pendulum`"),
        ("plant", ["tank", {"H": "x"}], {}, "did you mean `h`"),
        ("step_plot", [G], {"untill": 3}, "it takes G, small, until"),
        ("step_plot", [G], {"until": 0}, "must be positive"),
        ("step_plot", [G], {"limits": [2, 1]}, "a low end and a higher one"),
        ("time_plot", [[t, 2 * t], ["a"]], {}, "give one each"),
        ("phase_portrait", [[x2, x1], [[1]]], {}, "order 2"),
    ],
)
def test_mistakes_name_their_cure(name, args, options, message):
    with pytest.raises(InputError, match=message):
        FIGURES[name](*args, **options)


def test_plots_to_match_are_lettered_and_share_their_scales():
    plots = drawings(FIGURES["step_plots"]([G, 5 / (s + 3), 1 / (s - 1)]))
    assert [plot.caption for plot in plots] == ["(a)", "(b)", "(c)"]
    assert len({plot.labels for plot in plots}) == 1
    assert len({plot.shapes for plot in plots}) == 3


def test_side_by_side_skips_missing_figures_and_keeps_own_words():
    tank = FIGURES["plant"]("tank", alt="A tank")
    row = FIGURES["side_by_side"](tank, "", FIGURES["loop_diagram"]("open"), alt="A", caption="B")
    assert [(x.alt, x.caption) for x in drawings(row)] == [("A tank", ""), ("A", ""), ("", "B")]
