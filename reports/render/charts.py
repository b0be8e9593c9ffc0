"""The charts' common style, and their specifications in Vega-Lite."""

import re
from typing import Any

COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555", "#882255", "#999933"]
"""Told apart with any common colour blindness."""

_STYLE = {
    "font": "sans-serif",
    "padding": {"left": 16, "right": 16, "top": 5, "bottom": 5},  # a viewer's letters may be wider than those measured
    "range": {"category": COLOURS},
    "axis": {"gridColor": "#ececec", "labelFontSize": 11, "titleFontSize": 12, "labelSeparation": 6},
    "axisY": {"titlePadding": 12},  # for the same reason as the padding
    "legend": {"labelLimit": 280},
}
_UNDRAWABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ON_EVERY_OBJECT = re.compile(
    r"constructor|hasOwnProperty|isPrototypeOf|propertyIsEnumerable|to(Locale)?String|valueOf"
    r"|__(proto|(define|lookup)[GS]etter)__"
)
"""Vega keeps values as keys of JavaScript objects, and takes these for keys that it has seen already."""


def _drawable(value: Any) -> Any:
    """SVG is XML, which has no place for control characters. A space at the end of a text is not drawn."""
    if isinstance(value, dict):
        return {_drawable(key): _drawable(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_drawable(item) for item in value]
    if not isinstance(value, str):
        return value
    return value + " " if _ON_EVERY_OBJECT.fullmatch(value) else _UNDRAWABLE.sub(" ", value)


def specification(chart: Any) -> dict[str, Any]:
    """The Vega-Lite specification of an Altair chart, or of one that is a specification already."""
    import altair as alt

    if isinstance(chart, dict):
        return chart
    with alt.data_transformers.disable_max_rows():
        spec = _drawable(chart.to_dict(validate=False))
    return spec | {"config": _STYLE | spec.get("config", {})}
