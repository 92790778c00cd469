import pytest
from sympy import Rational, Symbol, exp, simplify

from generator.core import transfer
from generator.core.delays import split_delay
from generator.core.symbols import s
from generator.errors import InputError
from generator.families.common_parts.delays import transfer_function_with_delay

T = Symbol("T")


def read(text, **options):
    return transfer_function_with_delay(**options).read(text, {"T": T})


@pytest.mark.parametrize(
    ("text", "rational", "delay"),
    [
        ("exp(-2s)/(s+1)", 1 / (s + 1), 2),
        ("10 e^(-0.5s) (s+2)/(s(s+1))", 10 * (s + 2) / (s * (s + 1)), Rational(1, 2)),
        ("1/(s+1) * e^-sT", 1 / (s + 1), T),
        ("e^(-s)/s - e^(-s)/(s+1)", 1 / (s * (s + 1)), 1),
        ("1/(exp(3s) s)", 1 / s, 3),
        ("exp(-s)", 1, 1),
        ("2/(s+1)", 2 / (s + 1), 0),
    ],
)
def test_a_delay_is_split_off(text, rational, delay):
    found = split_delay(read(text))
    assert simplify(found[0] - rational) == 0
    assert found[1] == delay


def test_common_factors_stay():
    rational, _ = split_delay(read("exp(-s)(s+1)/((s+1)(s+2))"))
    assert transfer.polynomials(rational)[1].degree() == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("exp(2s)/(s+1)", "cannot be negative"),
        ("1/(s + exp(-s))", "factor exp"),
        ("exp(-s^2)", "constant T"),
        ("(1 - exp(-s))/s", "several delays"),
        ("sin(s)/s", "ratio of polynomials"),
    ],
)
def test_what_is_no_delay_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_several_delays_are_read_on_request():
    assert read("(1 - exp(-s))/s", several=True) == (1 - exp(-s)) / s
