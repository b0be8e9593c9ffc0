"""The reliability block diagram: components in series from left to right, wrapped into lines, with branches stacked."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from ....core.foreign import AltairChart
from ....core.values import Array
from ....core.wording import digits_for
from ....models.mission import evaluator
from ....models.mission.system import Plan, System, rows_of
from ....models.plant.actions import NO_WORK, REPAIR, REPLACE
from ....models.plant.structure import Component

MOST_ELEMENTS = 320
_WIDTH = 980
_BLOCK_WIDTH = 104
_BLOCK_HEIGHT = 34
_GAP = 14
_HEADING = 36
_PITCH = _BLOCK_HEIGHT + 8
_BLOCKS_IN_A_LINE = 8
_LETTERS = 16
_OTHER = "other action"
_LEFT_FAILED = "left failed"
_UNTOUCHED = "no work"
_FILLS = {REPLACE: "#7fbfe6", REPAIR: "#f5cd73", _OTHER: "#8fd9c2", _UNTOUCHED: "#f4f4f4", _LEFT_FAILED: "#f0a27a"}
_INK = "#222222"
_ALERT = "#b03000"


def drawn_components(system: System, risks: Array) -> list[int]:
    """All of them, or the weakest that fit, in the system's order."""
    room = MOST_ELEMENTS
    drawn = list[int]()
    for number in np.argsort(-risks, kind="stable").tolist():
        if (size := len(rows_of(system.components[number]))) <= room:
            room -= size
            drawn.append(number)
    return sorted(drawn)


@dataclass
class _Drawing:
    """In pixels from the top left."""

    blocks: list[dict[str, Any]] = field(default_factory=list)
    wires: list[dict[str, float]] = field(default_factory=list)
    texts: list[dict[str, Any]] = field(default_factory=list)

    def wire(self, *corners: tuple[float, float]) -> None:
        self.wires += [{"x": x, "y": y, "x2": x2, "y2": y2} for (x, y), (x2, y2) in pairwise(corners)]

    def text(
        self, x: float, y: float, text: str, bold: bool = False, colour: str = _INK, letters: int = _LETTERS
    ) -> None:
        short = text if len(text) <= letters else text[: letters - 6] + "…" + text[-5:]
        self.texts.append({"x": x, "y": y, "text": short, "bold": bold, "colour": colour})


def _pieces(component: Component) -> list[Component]:
    """A long chain in series is cut, so that it wraps like the rest."""
    if len(component.branches) > 1:
        return [component]
    (rows,) = component.branches
    return [
        Component(component.name, 1, (rows[at : at + _BLOCKS_IN_A_LINE],))
        for at in range(0, len(rows), _BLOCKS_IN_A_LINE)
    ]


def _width(component: Component) -> int:
    return max(map(len, component.branches)) * (_BLOCK_WIDTH + _GAP) + _GAP


def _lines(pieces: Sequence[tuple[Component, float]]) -> list[list[tuple[Component, float]]]:
    lines = list[list[tuple[Component, float]]]()
    used = float("inf")
    for piece in pieces:
        if (used := used + _width(piece[0]) + _GAP) > _WIDTH:
            lines.append([])
            used = _width(piece[0]) + _GAP
        lines[-1].append(piece)
    return lines


def _chance(risk: float) -> str:
    reliability = float(np.exp(-risk))
    return f"{reliability:.{digits_for(reliability) - 1 if reliability > 0.999 else 4}g}"


def _draw_component(
    drawing: _Drawing, system: System, plan: Plan, component: Component, left: float, middle: float
) -> None:
    right = left + _width(component)
    first = middle - _PITCH * (len(component.branches) - 1) / 2
    for number, rows in enumerate(component.branches):
        y = first + number * _PITCH
        drawing.wire((left, middle), (left, y), (right, y), (right, middle))
        for place, row in enumerate(rows):
            x = (left + right) / 2 + (place - (len(rows) - 1) / 2) * (_BLOCK_WIDTH + _GAP)
            action = system.choices[row][plan[row]].name
            failed = system.elements[row].state == "failed"
            mark = (_LEFT_FAILED if failed else _UNTOUCHED) if action == NO_WORK else action
            box = {
                "x": x - _BLOCK_WIDTH / 2,
                "x2": x + _BLOCK_WIDTH / 2,
                "y": y - _BLOCK_HEIGHT / 2,
                "y2": y + _BLOCK_HEIGHT / 2,
            }
            drawing.blocks.append(
                box | {"work": mark if action in (NO_WORK, REPLACE, REPAIR) else _OTHER, "failed": failed}
            )
            drawing.text(x, y if mark == _UNTOUCHED else y - 7, system.names[row], bold=action != NO_WORK)
            if mark != _UNTOUCHED:
                drawing.text(x, y + 8, mark)


def _layout(system: System, plan: Plan) -> _Drawing:
    risks = evaluator.component_risks(system, plan[None])[0]
    drawing = _Drawing()
    top = 0.0
    pieces = [(piece, risks[at]) for at in drawn_components(system, risks) for piece in _pieces(system.components[at])]
    lines = _lines(pieces)
    for line in lines:
        height = _PITCH * max(len(component.branches) for component, _ in line)
        x = 0.0
        middle = top + _HEADING + height / 2
        if top:
            drawing.wire((0, top), (0, middle))
        for component, risk in line:
            drawing.wire((x, middle), (x + _GAP, middle))
            _draw_component(drawing, system, plan, component, x + _GAP, middle)
            centre = x + _GAP + _width(component) / 2
            above = middle - _PITCH * len(component.branches) / 2
            needs = f"{component.needed} of {len(component.branches)}: " if len(component.branches) > 1 else ""
            colour = _ALERT if risk == risks.max() > 0 else _INK
            letters = _width(component) // 7
            drawing.text(centre, above - 21, component.name, bold=True, colour=colour, letters=letters)
            drawing.text(centre, above - 7, needs + _chance(risk), colour=colour, letters=30)
            x += _GAP + _width(component)
        top += _HEADING + height + _GAP
        drawing.wire((x, middle), (x + _GAP, middle), *([] if line is lines[-1] else [(x + _GAP, top), (0, top)]))
    return drawing


def draw(system: System, plan: Plan) -> AltairChart:
    import altair as alt

    drawing = _layout(system, plan)
    wires, blocks, texts = map(pd.DataFrame, (drawing.wires, drawing.blocks, drawing.texts))
    at = {"x": alt.X("x:Q", scale=None, axis=None), "y": alt.Y("y:Q", scale=None, axis=None)}
    spans = {**at, "x2": "x2:Q", "y2": "y2:Q"}
    shown = [work for work in _FILLS if work in set(blocks["work"])]
    title = "A heavy frame marks an element that arrived failed. " if blocks["failed"].any() else ""
    legend = alt.Legend(
        orient="bottom",
        title=title + "The weakest component is named in red.",
        titleLimit=0,
        symbolStrokeWidth=0.7,
        titleFontWeight="normal",
    )
    fill = alt.Fill("work:N", scale=alt.Scale(domain=shown, range=[_FILLS[work] for work in shown]), legend=legend)
    frame = alt.condition("datum.failed", alt.value(2.5), alt.value(0.7))
    layers = [
        alt.Chart(wires).mark_rule(color="#777777").encode(**spans),
        alt.Chart(blocks).mark_rect(stroke=_INK, cornerRadius=3).encode(**spans, fill=fill, strokeWidth=frame),
        *(
            alt.Chart(some)
            .mark_text(fontSize=11, fontWeight="bold" if bold else "normal")
            .encode(**at, text="text:N", color=alt.Color("colour:N", scale=None))
            for bold, some in texts.groupby("bold")
        ),
    ]
    size = {"width": float(wires["x2"].max()), "height": float(blocks["y2"].max())}
    return alt.layer(*layers).resolve_scale(color="independent").properties(**size).configure_view(stroke=None)
