"""Every language file is complete, and its words mean what they are listed under."""

import tomllib
from importlib.resources import files

import pytest

from generator.families.classification import family as classification
from generator.families.common_parts import verdicts
from generator.families.framework import yes_no
from generator.families.lti_equilibrium import HOW_MANY
from generator.notation.choices import read_choice
from generator.notation.errors import Unreadable
from generator.notation.values import Option
from generator.notation.words import meaning, normalized

CODES = ("en", "it", "de", "es", "fr")
LANGUAGES = {
    code: tomllib.loads(files("generator.languages").joinpath(f"{code}.toml").read_text("utf-8"))
    for code in CODES
}
PROPERTIES = ("controllable", "observable", "diagonalizable", "invariant", "minimal")


def options_of(part):
    return tuple(classification.parts[part].options({}))


def chosen(text, options):
    try:
        return str(read_choice(text, tuple(options)))
    except Unreadable:
        return None


@pytest.mark.parametrize("code", CODES[1:])
def test_a_language_has_every_list_that_english_has(code):
    for name, table in LANGUAGES["en"].items():
        if name != "platforms":
            assert LANGUAGES[code][name].keys() == table.keys()
            assert all(LANGUAGES[code][name].values())


@pytest.mark.parametrize("code", CODES)
def test_no_word_means_another_option_in_another_language(code):
    for key, words in LANGUAGES[code]["choices"].items():
        assert {meaning(normalized(word)) for word in words} == {key.lower()}


@pytest.mark.parametrize("code", CODES)
@pytest.mark.parametrize("adjective", PROPERTIES)
def test_a_negation_is_never_read_as_its_opposite(code, adjective):
    language, options = LANGUAGES[code], yes_no(adjective)
    for word in language["choices"][adjective]:
        assert chosen(word, options) == "yes"
        for no in language["words"]["not"]:
            assert chosen(f"{no} {word}", options) == "no"
            assert chosen(f"yes ({no} {word})", options) is None
        for prefix in language["verdicts"]["negating_prefixes"]:
            assert chosen(prefix + word, options) == "no"


@pytest.mark.parametrize(
    ("options", "option", "answers"),
    [
        (HOW_MANY, "none", "no equilibria|nessuno|keine Ruhelage|ninguno|aucun"),
        (HOW_MANY, "exactly one", "one|uno solo|genau eine|un único equilibrio|un seul"),
        (HOW_MANY, "infinitely many", "∞|infiniti|unendlich viele|infinitos|une infinité"),
        (options_of("linear"), "no", "NL|non lineare|nichtlinear|no lineal|non-linéaire"),
        (options_of("strictly_proper"), "no", "only proper|proprio|sprungfähig|propio|propre"),
        (
            options_of("time_invariant"),
            "no",
            "time-varying|tempo variante|zeitvariant|variante en el tiempo|non stationnaire",
        ),
        (
            (verdicts.ASYMPTOTICALLY_STABLE, verdicts.NOT_ASYMPTOTICALLY_STABLE),
            "not asymptotically stable",
            "not AS|non asintoticamente stabile|nicht asymptotisch stabil"
            "|no es asintóticamente estable|pas asymptotiquement stable",
        ),
        (
            (Option("SISO"), Option("MIMO")),
            "MIMO",
            "multivariable|multivariabile|Mehrgrößensystem|es MIMO|système MIMO",
        ),
        ((Option("true"), Option("false")), "false", "F|falso|falsch|es falsa|c'est faux"),
        (
            (Option("plot A"), Option("plot B")),
            "plot B",
            "graph b|il grafico B|Diagramm B|gráfica B|la courbe B",
        ),
    ],
)
def test_an_option_in_each_language(options, option, answers):
    assert [chosen(text, options) for text in answers.split("|")] == [option] * len(CODES)


def test_a_part_of_a_longer_option_is_no_remark():
    options = (Option("stable"), Option("stable and observable"))
    assert chosen("stable, observable", options) is None
    assert chosen("stable and observable", options) == "stable and observable"


def test_marginal_stability_contradicts_a_yes_to_asymptotic_stability():
    options = yes_no("asymptotically stable")
    assert chosen("yes (marginally stable)", options) is None
    assert chosen("no (marginally stable)", options) == "no"
