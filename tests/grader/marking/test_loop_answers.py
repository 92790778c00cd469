"""Answers about loops and sampled systems, as students and published solutions write them."""

import control
import numpy as np
import pytest
from scipy.linalg import expm

import kalmark
from generator.errors import InputError

CUBIC = "1/(s(s+1)(s+2))"


def verdicts(problem, part, *texts):
    return {str(kalmark.mark(problem, {part: text})[part].verdict) for text in texts}


@pytest.mark.parametrize("sense", ["clockwise", "counterclockwise"])
def test_a_sense_in_words_gives_a_count_its_sign(sense):
    problem = kalmark.solve("nyquist", L="3/(s-2)", sense=sense)  # stable, so one counterclockwise
    right = "1 CCW", "encircles -1 once anticlockwise", "1 (counter-clockwise)", "1 giro antiorario"
    assert verdicts(problem, "encirclements", *right) == {"correct"}
    wrong = "1 clockwise", "1 (clockwise)", "one, cw", "2 ccw", "no encirclements"
    assert verdicts(problem, "encirclements", *wrong) <= {"incorrect", "partial"}


def test_a_crossing_frequency_may_come_with_its_mirror_image():
    problem = kalmark.solve("root-locus", L=CUBIC)
    right = "±√2", "s = ±1.414j", "+-1.41 rad/s", "1.41j, -1.41j", "1.41 1/s"
    assert verdicts(problem, "crossing_frequency", *right) == {"correct"}
    assert verdicts(problem, "crossing_frequency", "±3") == {"incorrect"}
    assert verdicts(problem, "crossing_frequency", "1.41, -2") == {"review"}


def test_a_point_of_a_locus_may_come_with_its_gain():
    problem = kalmark.solve("root-locus", L=CUBIC)
    right = "-0.423 at K = 0.385", "s = -0.42 (K = 0.38)"
    assert verdicts(problem, "break_points", *right) == {"correct"}
    assert verdicts(problem, "break_points", "-1.58 at K = 0.385") <= {"incorrect", "partial"}
    assert verdicts(problem, "break_points", "-0.423, K = 0.385") == {"review"}
    assert verdicts(problem, "break_gains", "0.385 at s = -0.423") == {"correct"}
    right = "1.41 at K = 6", "K = 6 at ω = 1.41"
    assert verdicts(problem, "crossing_frequency", *right) == {"correct"}


def test_an_error_in_whole_per_cent_may_be_rounded():
    problem = kalmark.solve("steady-state-error", G="6/(s+1)")  # 1/7
    assert verdicts(problem, "e_step", "14%") == {"correct"}
    assert verdicts(problem, "e_step", "15%") == {"incorrect"}


def test_segments_may_be_named_from_either_end():
    problem = kalmark.solve("root-locus", L=CUBIC)
    right = "(0,-1), (-2,-inf)", "from 0 to -1 and from -2 to -∞"
    assert verdicts(problem, "segments", *right) == {"correct"}
    assert verdicts(problem, "segments", "from -1 to -2") <= {"incorrect", "partial"}
    assert verdicts(problem, "break_points", "(-0.423, 0)") == {"review"}


def test_a_crossing_frequency_follows_from_a_wrong_critical_gain():
    answers = {"centroid": "-1", "critical_gain": "12", "crossing_frequency": "2"}  # 3s² + 12 = 0
    marks = kalmark.mark(kalmark.solve("root-locus", L=CUBIC), answers)
    assert marks["crossing_frequency"].verdict in ("follow-through", "review")


def test_a_locus_may_be_given_with_its_gain():
    assert kalmark.solve("root-locus", L="K/(s(s+1)(s+2))").answers["critical_gain"] == "6"
    with pytest.raises(InputError, match="whole loop"):
        kalmark.solve("root-locus", L="1/(s(s+K))")


def test_margins_as_they_are_written():
    problem = kalmark.solve("margins", L="3/(s(s+1)(s+5))")  # 10 at √5 rad/s
    right = "10 = 20 dB", "10 or 20 dB", "20 dB at 2.24 rad/s", "10 (ω = 2.24)"
    assert verdicts(problem, "gain_margin", *right) == {"correct"}
    assert verdicts(problem, "gain_margin", "10 or 6 dB") == {"review"}
    assert verdicts(problem, "phase_crossover", "2.2") == {"correct"}
    assert verdicts(problem, "phase_crossover", "2.3", "2.20", "no crossover") == {"incorrect"}


def test_phases_as_they_are_written():
    problem = kalmark.solve("frequency-response", G="1/(s+1)", omega="1")
    assert verdicts(problem, "phase", "45° lag", "∠-45°", "-π/4", "-atan(1)") == {"correct"}
    assert verdicts(problem, "phase", "45° lead", "-π/3") <= {"incorrect", "partial"}
    assert verdicts(problem, "filter", "LPF", "low-pass filter") == {"correct"}


def test_whole_degrees_in_a_sine_may_be_rounded():
    problem = kalmark.solve("frequency-response", G="1/(s+2)", u="sin(t)")  # -26.57°
    assert verdicts(problem, "y_steady", "0.447sin(t-27°)", "0.447sin(t-27 deg)") == {"correct"}
    assert verdicts(problem, "y_steady", "0.447sin(t-25°)") == {"incorrect"}


def test_the_figures_of_a_bode_plot_in_words():
    problem = kalmark.solve("bode", G="(s+2)/(s(s+20))")
    assert verdicts(problem, "type", "Type I") == {"correct"}
    assert verdicts(problem, "corners", "2 (zero), 20 (pole)") == {"correct"}
    assert verdicts(problem, "slopes", "-20 → 0 → -20", "-20 dB, 0 dB and -20 dB") == {"correct"}


def test_an_unbounded_error_is_infinite():
    problem = kalmark.solve("steady-state-error", G="4/(s+1)")
    assert verdicts(problem, "e_ramp", "unbounded", "grows without bound") == {"correct"}
    assert verdicts(problem, "e_step", "unbounded") == {"incorrect"}


def test_a_matrix_may_be_printed_to_four_places():
    problem = kalmark.solve("sampling", A="[-8 1; -0.02 -3]", B="[0; 1]", period="0.04")
    Ad = np.round(expm(np.array([[-8, 1], [-0.02, -3]]) * 0.04), 4)
    assert Ad[1, 0] == -0.0006
    assert verdicts(problem, "Ad", str(Ad.tolist())) == {"correct"}
    Ad[1, 0] = -0.0007
    assert verdicts(problem, "Ad", str(Ad.tolist())) <= {"incorrect", "partial"}


def test_a_loop_may_have_pi_among_its_coefficients():
    answers = kalmark.solve("margins", L="2pi/(s(s+pi)(s+1))").answers
    s = control.tf("s")
    due = control.margin(2 * np.pi / (s * (s + np.pi) * (s + 1)))
    parts = "gain_margin", "phase_margin", "phase_crossover", "gain_crossover"
    assert [float(answers[x]) for x in parts] == pytest.approx(due, rel=1e-5)


@pytest.mark.parametrize("family", ["nyquist", "margins"])
def test_a_large_loop_with_pi_and_surds_is_refused(family):
    with pytest.raises(InputError, match="as decimals"):
        kalmark.solve(family, L="(s+sqrt(3))/(s(s+sqrt(2))(s+pi)(s+5))")
