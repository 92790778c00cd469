"""A fault in a family sends the answer to review and is logged. It never costs a mark."""

import pytest

from generator.families.framework import Family, Kind, NotApplicable, given, pose
from generator.sheets.wording import Wording
from grader.marking import Marker

FAULTS = [NameError, TypeError, IndexError, KeyError, AttributeError, ValueError, OverflowError]


def marks(place, error, **answers):
    """The marks from a family in which the rule at `place` raises `error` on wrong values."""
    family = Family("faulty", "test", {"a": given.expression()}, wording="")

    def fail(here):
        if here == place:
            raise error("planted")

    @family.part(Kind.MATRIX)
    def v(a):
        return [a, 2 * a, 3 * a]

    @family.part(Kind.NUMBER)
    def total(v, a):
        if v[0] != a:
            fail("carried")
        return sum(v)

    total.mistake("by-value")(lambda a: fail("mistake"))
    total.mistake("by-property")(lambda answer: fail("inspection"))
    total.accepts(lambda answer: fail("property"))
    return Marker(Wording(pose(family, {"a": 7}))).mark(answers)


@pytest.mark.parametrize("error", FAULTS)
@pytest.mark.parametrize("place", ["carried", "mistake", "inspection", "property"])
def test_a_fault_in_any_rule_goes_to_review_and_is_logged(place, error, caplog):
    mark = marks(place, error, v="[8; 14; 21]", total="43")["total"]
    assert (mark.verdict, mark.code) == ("review", "not-marked")
    assert any(x.levelname == "WARNING" and x.exc_info[0] is error for x in caplog.records)


@pytest.mark.parametrize("error", [NotApplicable, ZeroDivisionError])
@pytest.mark.parametrize("place", ["carried", "mistake", "inspection", "property"])
def test_a_rule_with_no_value_is_no_fault(place, error, caplog):
    assert marks(place, error, v="[8; 14; 21]", total="99")["total"].verdict == "incorrect"
    assert not caplog.records


def test_a_right_answer_does_not_meet_the_fault():
    assert marks("mistake", NameError, total="42")["total"].verdict == "correct"


@pytest.mark.parametrize("declare", ["mistake", "accepts", "fixed", "diverges"])
def test_a_misspelt_argument_is_refused_when_the_rule_is_declared(declare):
    family = Family("misspelt", "test", {"a": given.expression()})
    part = family.part(Kind.NUMBER, name="twice")(lambda a: 2 * a)
    add = part.mistake("code") if declare == "mistake" else getattr(part, declare)
    add(lambda a, twice: None)
    with pytest.raises(TypeError, match=r"part `twice` needs \['b'\]"):
        add(lambda b: None)
