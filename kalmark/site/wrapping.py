"""Wording's HTML, made fit for a narrow screen. Browsers break no line inside a formula."""

import re
from itertools import pairwise
from xml.etree.ElementTree import Element, fromstring, tostring

_DISPLAY = re.compile(r'<div class="display">(<math display="block">.*?</math>)</div>')
_PUNCTUATED = re.compile(r"<math>(?:(?!</math>).)*</math>[.,;:?)]+")


def wrappable(html: str) -> str:
    """Displays may break between their equations and along a chain of equals signs, and no line
    starts with the full stop after a formula."""
    html = _DISPLAY.sub(lambda found: _display(found[1]) or found[0], html)
    return _PUNCTUATED.sub(r'<span class="unbroken">\g<0></span>', html)


def _display(math: str) -> str | None:
    row = fromstring(math)[0]
    equations = [_links(x) for x in _equations(list(row))] if row.tag == "mrow" else []
    if sum(map(len, equations)) < 2 or _is_fenced(row):
        return None
    written = ("".join(map(_math, links)) for links in equations)
    return f'<div class="display wraps">{"".join(f"<div>{x}</div>" for x in written)}</div>'


def _is_fenced(row: Element) -> bool:
    """Brackets that grow must stay in one row with what they hold."""
    return any(x.tag == "mo" and x.get("stretchy") == "true" for x in row)


def _equations(items: list[Element]) -> list[list[Element]]:
    equations: list[list[Element]] = [[]]
    for item in items:
        if item.tag == "mspace" and float(item.get("width", "0").removesuffix("em")) >= 1:
            equations.append([])
        else:
            equations[-1].append(item)
    return [x for x in equations if x]


def _links(items: list[Element]) -> list[list[Element]]:
    """Cut before each equals sign but the first."""
    signs = [i for i, item in enumerate(items) if item.tag == "mo" and item.text == "="]
    cuts = [0, *signs[1:], len(items)]
    return [items[start:stop] for start, stop in pairwise(cuts)]


def _math(items: list[Element]) -> str:
    inside = "".join(tostring(x, encoding="unicode", short_empty_elements=False) for x in items)
    return f'<math display="block"><mrow>{inside}</mrow></math>'
