"""Block diagrams, and the pictures of Lyapunov's definitions."""

import cmath
import math
from collections.abc import Callable
from typing import Any

from generator.errors import InputError, unknown_name_error
from generator.sheets.figures.drawing import (
    Anchor,
    Circle,
    Drawing,
    Fill,
    Item,
    Label,
    Line,
    Pen,
    arrow,
    arrowhead,
    box,
    dot,
    line,
)
from generator.sheets.figures.labels import Renames, extent, keyed, renamed

_PARTS = {
    "cu": r"\Sigma_{c\,\overline{o}}",
    "co": r"\Sigma_{c\,o}",
    "uu": r"\Sigma_{\overline{c}\,\overline{o}}",
    "uo": r"\Sigma_{\overline{c}\,o}",
}
_LOOP = {"reference": "r", "error": "e", "input": "u", "output": "y"}
_LOOP |= {"controller": "C", "plant": "P"}
_LYAPUNOV = {"epsilon": r"\varepsilon", "delta": r"\delta", "equilibrium": r"\overline{x}"}
_LYAPUNOV |= {"start": "x_0"}
EPSILON, DELTA = 60.0, 32.0

# The distance from the equilibrium as time runs from 0 to 1, and the turns made meanwhile.
_MOTIONS: dict[str, tuple[Callable[[float], float], float]] = {
    "stable": (lambda t: 50 - 28 * math.exp(-6.5 * t) * (1 - t) ** 2, 1.7),
    "asymptotically stable": (lambda t: (22 + 135 * t) * (1 - t) ** 2 * (1 + 0.6 * t), 0.95),
    "unstable": (lambda t: 22 + 40 * t + 14 * t**3, 0.46),
}


def kalman_blocks(sizes: Renames = None, labels: Renames = None) -> Drawing:
    """Draw the four blocks of Kalman's decomposition, with their dimensions if `sizes` is given.

    The upper two are controllable, and the right-hand two observable.
    """
    names = renamed(_PARTS | {"u": "u", "y": "y"}, labels)
    given = keyed(sizes, _PARTS, "part")
    if any(not str(size).isdecimal() for size in given.values()):
        raise InputError("a part's size must be a whole number, 0 or more")
    texts = {
        part: [names[part], *([rf"\dim = {int(given[part])}"] if part in given else [])]
        for part in _PARTS
    }
    half = complex(max(26, *(extent(names[part]).real / 2 + 6 for part in _PARTS)), 15)
    w, h, across, down = half.real, 15j, 2 * half.real + 44, -58j
    at = {"cu": 0j, "co": across + 0j, "uu": down, "uo": across + down}
    start, total = -w - 40 + h + 16j, across + w + 30
    wires = [
        (["cu"], (h + 16j, h)),
        (["co"], (h + 16j, across + h + 16j, across + h)),
        (["co"], (across + w, total - 6)),
        (["uo"], (at["uo"] + w, total + down, total - 6j)),
        (["co", "cu"], (across - w, w)),
        (["uo", "co"], (at["uo"] + h, across - h)),
        (["uu", "cu"], (down + h, -h)),
        (["uo", "uu"], (at["uo"] - w, down + w)),
        (["uo", "cu"], (at["uo"] - w + h, w - h)),
    ]
    empty = {part for part, size in given.items() if int(size) == 0}
    items: list[Item] = [line(start, h + 16j), Label(start - 3, names["u"], Anchor.LEFT)]
    items += [] if empty & {"co", "cu"} else [dot(h + 16j, 1.6)]
    for parts, points in wires:
        if not empty.intersection(parts):
            items += arrow(*points, pen=Pen.PLAIN if len(parts) == 1 else Pen.THIN)
    for part, centre in at.items():
        pen = Pen.FAINT if part in empty else Pen.THICK if part == "co" else Pen.PLAIN
        shaded = part == "co" and part not in empty
        items.append(box(centre - half, centre + half, pen, Fill.GREY if shaded else Fill.WHITE))
        rows = (0,) if len(texts[part]) == 1 else (5.5j, -7j)
        items += [Label(centre + dy, text) for dy, text in zip(rows, texts[part], strict=True)]
    items += [Circle(total, 6), Label(total, "+"), *arrow(total + 6, total + 34)]
    return Drawing.around([*items, Label(total + 37, names["y"], Anchor.RIGHT)])


def loop_diagram(kind: Any, labels: Renames = None) -> Drawing:
    """Draw a controller and a plant in series, with negative feedback if `kind` is "closed"."""
    if str(kind) not in ("open", "closed"):
        raise unknown_name_error("kind of loop", str(kind), ("open", "closed"))
    names = renamed(_LOOP, labels)
    items: list[Item] = []

    def signal(x: float, key: str) -> float:
        """Add a labelled arrow that starts at x, and return where it ends."""
        end = x + max(34, extent(names[key]).real + 12)
        items.extend([*arrow(x, end), Label((x + end) / 2 - 1 + 4j, names[key], Anchor.ABOVE)])
        return end

    def block(x: float, key: str) -> float:
        """Add a labelled box that starts at x, and return where it ends."""
        size = extent(names[key])
        end, half = x + max(44, size.real + 12), 1j * max(14, size.imag / 2 + 5)
        items.extend([box(x - half, end + half, fill=Fill.WHITE), Label((x + end) / 2, names[key])])
        return end

    x = signal(0, "reference")
    junction = x + 6
    x = signal(x + 12, "error") if kind == "closed" else x
    x = block(signal(block(x, "controller"), "input"), "plant")
    tap = (x + signal(x, "output")) / 2
    if kind == "closed":
        items += [Circle(junction, 6), dot(tap, 1.6)]
        items += arrow(tap, tap - 34j, junction - 34j, junction - 6j)
        items += [Label(junction - 8 + 9j, "+"), Label(junction + 8 - 12j, "-")]
    return Drawing.around(items)


def lyapunov_picture(kind: Any, labels: Renames = None) -> Drawing:
    """Draw a trajectory that starts within δ of an equilibrium, for this `kind` of stability.

    It stays within ε ("stable"), converges ("asymptotically stable") or leaves ("unstable").
    """
    if str(kind) not in _MOTIONS:
        raise unknown_name_error("kind of stability", str(kind), _MOTIONS)
    names = renamed(_LYAPUNOV, labels)
    distance, turns = _MOTIONS[str(kind)]
    times = [k / 150 for k in range(151)]
    path = [cmath.rect(distance(t), 2 * math.pi * (0.28 - turns * t)) for t in times]
    to_delta, to_epsilon = cmath.rect(DELTA, 2.95), cmath.rect(EPSILON, 2.35)
    return Drawing.around(
        [
            box(-62 - 74j, 64 + 62j, None, Fill.WHITE),  # all kinds have one size
            Circle(0, EPSILON, Pen.GUIDE),
            Circle(0, DELTA, Pen.GUIDE, Fill.GREY),
            *arrow(0, to_epsilon, pen=Pen.THIN),
            Label(to_epsilon - 1 + 1j, names["epsilon"], Anchor.ABOVE_LEFT),
            *arrow(0, to_delta, pen=Pen.THIN),
            Label(to_delta * 1.17, names["delta"]),
            Line(tuple(path), Pen.PLAIN),
            *(arrowhead(path[i], path[i] - path[i - 2]) for i in (28, 78)),
            *([arrowhead(path[-1], path[-1] - path[-3])] if abs(path[-1]) > EPSILON else []),
            dot(0),
            Label(4, names["equilibrium"], Anchor.RIGHT),
            Circle(path[0], 1.8, Pen.PLAIN, Fill.WHITE),
            Label(path[0] + 2 - 4j, names["start"], Anchor.BELOW),
        ]
    )
