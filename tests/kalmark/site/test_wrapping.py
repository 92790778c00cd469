import re

import pytest

from generator.sheets.markup import to_html
from kalmark.site.pages import wrappable


def pieces(html):
    return [re.sub("<[^>]*>", "", x) for x in re.findall("<math.*?</math>", html)]


@pytest.mark.parametrize(
    ("latex", "expected"),
    [
        (r"a = 1, \qquad b = 2", ["a=1,", "b=2"]),
        (r"a = b = c = d", ["a=b", "=c", "=d"]),
        (r"a = b \, c < d", ["a=bc&lt;d"]),
        (r"\left( a = b = c \quad d \right)", ["(a=b=cd)"]),
        (r"\frac{a = b}{c = d}", ["a=bc=d"]),
    ],
)
def test_a_display_is_cut_only_between_equations_and_along_a_chain(latex, expected):
    assert pieces(wrappable(to_html(f"$${latex}$$"))) == expected


def test_punctuation_stays_with_its_formula():
    html = wrappable(to_html("Both $a$ and $b$, then."))
    [kept] = re.findall('<span class="unbroken">(.*?)</span>', html)
    assert pieces(kept) == ["b"] and kept.endswith(",")
