"""What every family promises. Each one's mathematics is tested in its own file."""

import json
import re
from dataclasses import replace
from functools import cache

import pytest

import kalmark
from generator import families
from generator.core.conventions import CHOICES, Conventions
from generator.families.framework import LEVELS, Stream, pose
from generator.sheets.wording import Wording
from grader.marking import Marker
from tests.support.families import drawn

every_family = pytest.mark.parametrize("name", families.names())

OTHER_CONVENTIONS = Conventions(**{name: choices[1] for name, choices in CHOICES.items()})

UNTIDY = {
    "a sign after a sign": r"[+-] *[+-] *[\d\\a-z]",
    "a coefficient of one": r"(?<![\w.{}^_/])1 ?(?:[a-z](?![a-z])|\\lambda|\\sin|\\cos)",
    "Python's own printing": r"Matrix\(|\*\*\d|CRootOf|None|True|False|<generator|\bzoo\b|\bnan\b",
}


@cache
def sample(name):
    return list(drawn(name, per_case=1))


def maths_of(markdown):
    text = re.sub(r"(?s)```figure.*?```", "", markdown)
    return [re.sub(r"\\text\{[^}]*\}", "", m) for m in re.findall(r"\$\$?([^$]+)\$\$?", text)]


@every_family
def test_every_case_has_the_parts_that_its_level_asks(name):
    family = families.get(name)
    for level, case, problem in sample(name):
        assert set(family.level(level).parts_for(case)) <= set(problem.answers), (level, case)


@every_family
def test_givens_survive_json_and_give_the_same_problem(name):
    for _, _, problem in sample(name):
        again = pose(problem.definition, json.loads(json.dumps(problem.givens)))
        assert again == problem


@every_family
def test_a_draw_depends_on_its_stream_alone(name):
    family = families.get(name)
    for level in LEVELS:
        first, again = (family.draw(Stream("same", level), level) for _ in range(2))
        assert first == again
    assert kalmark.draw(name, seed=1) != kalmark.draw(name, seed=2)


@every_family
@pytest.mark.parametrize("conventions", [Conventions(), OTHER_CONVENTIONS], ids=["ours", "other"])
def test_every_key_earns_full_marks(name, conventions):
    for _, _, drawn_problem in sample(name):
        problem = pose(drawn_problem.definition, drawn_problem.givens, conventions)
        marks = Marker(Wording(problem)).mark(problem.answers)
        marks = {part: m for part, m in marks.items() if not problem.part(part).manual}
        wrong = {part: (problem.answers[part], m) for part, m in marks.items() if m.credit != 1}
        assert not wrong, problem.givens
        exact = [p for p in marks if p != "choice" and not problem.part(p).numerical]
        assert not any(re.search(r"\d\.\d", problem.answers[p]) for p in exact)


@every_family
def test_every_part_has_a_tidy_prompt_hint_and_solution(name):
    for _, _, problem in sample(name):
        wording = Wording(problem)
        texts = [wording.statement(), *wording.conventions()]
        for part in problem.answers:
            alone = replace(wording, asked=[part])
            said = [wording.ask(part), wording.hint(part), wording.solution(part)]
            assert all(said) and alone.solution(part), part
            texts += [*said, wording.answer(part), *wording.options(part)]
        for maths in (m for text in texts for m in maths_of(text)):
            for fault, pattern in UNTIDY.items():
                assert not re.search(pattern, maths), f"{fault}: {maths}"


@every_family
def test_every_mistake_has_a_sentence(name):
    family = families.get(name)
    for part in family.parts:
        problem = next((p for _, _, p in sample(name) if p.offers(part)), None)
        for mistake in family.mistakes_of(part) if problem else ():
            sentence = Wording(problem).mistake(part, mistake.code)
            assert len(sentence) > 20 and "$" not in sentence, (part, mistake.code)
            assert 0 <= mistake.credit < 1


@every_family
def test_its_docstring_explains_every_given(name):
    family = families.get(name)
    _, _, explained = families.about(name).partition("Givens:")
    assert [given for given in family.givens if f"`{given}`" not in explained] == []
