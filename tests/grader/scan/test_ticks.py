"""Only one plain tick or cross is read."""

from random import Random

import pytest
from PIL import Image, ImageDraw

from generator.sheets.geometry import Box
from grader.scan.boxes import crops
from grader.scan.simulation import Cancellation, Handwriter

A, B = Box("1a", 1, 10, 8, 4, 4, "a"), Box("1a", 1, 10, 14.5, 4, 4, "b")


def read(draw, seed=0):
    """The crop of a small page of 30 mm, on which `draw` is given a pen and an ImageDraw."""
    blank = Image.new("RGB", (360, 360), "white")
    for box in (A, B):
        corners = [12 * x for x in (box.left, box.top, box.left + 4, box.top + 4)]
        ImageDraw.Draw(blank).rectangle(corners, outline="black", width=2)
    page = blank.copy()
    draw(Handwriter(page, 30, Random(seed)), ImageDraw.Draw(page))
    return crops(page.convert("L").reduce(2), [A, B], blank.convert("L").reduce(2))["1a"]


def test_plain_ticks_are_read():
    ticks = [read(lambda pen, _: pen.tick(A), seed).tick for seed in range(12)]
    assert set(ticks) <= {"a", ""}
    assert ticks.count("a") >= 9


@pytest.mark.parametrize("way", Cancellation)
def test_a_tick_that_was_taken_back_is_not_read(way):
    found = [read(lambda pen, _: pen.tick(A, way), seed) for seed in range(6)]
    assert {(x.tick, x.looks_empty) for x in found} == {("", False)}


def test_a_cross_under_a_fine_scribble_is_not_read():
    def cross(_, image):
        image.line([120, 96, 168, 144], "black", 4)
        image.line([168, 96, 120, 144], "black", 4)

    def scribbled(pen, image):
        image.line([(120 + 48 * (n % 2), 96 + 3 * n) for n in range(17)], (110, 110, 110), 1)
        cross(pen, image)

    assert (read(cross).tick, read(scribbled).tick) == ("a", "")


@pytest.mark.parametrize(
    "draw",
    [
        lambda pen, _: (pen.tick(A), pen.tick(B)),
        lambda pen, _: (pen.tick(A), pen.tick(B, Cancellation.BLACKED_OUT)),
        lambda pen, image: (pen.tick(A), image.line([125, 180, 165, 220], (205, 205, 205), 5)),
        lambda _, image: image.ellipse([139, 115, 148, 124], "black"),
        lambda _, image: image.line([110, 120, 180, 121], "black", 5),
        lambda _, image: image.ellipse([104, 80, 184, 160], outline="black", width=4),
    ],
    ids=["two", "one of two cancelled", "one of two faint", "a dot", "a strike", "a ring"],
)
def test_any_other_mark_is_neither_a_tick_nor_empty(draw):
    found = read(draw)
    assert (found.tick, found.looks_empty) == ("", False)


def test_untouched_boxes_look_empty():
    found = read(lambda *_: None)
    assert (found.tick, found.looks_empty) == ("", True)
