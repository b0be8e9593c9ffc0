"""Charts as SVG and PNG, drawn in a child process: the JavaScript engine that draws them ends its process if it fails.

It fails where address space is limited, as on many clusters, since it reserves some 80 GB.
"""

import sys
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from ...core.wording import listed
from ...experiments.batch.worker import Failure, Worker, attempt, packed
from ..report import Chart
from .charts import specification

_PATIENCE = 120.0
"""The seconds that one picture may take."""


@dataclass(frozen=True)
class Picture:
    """Where there is no `svg`, the page draws it from its `spec`."""

    chart: Chart
    spec: dict[str, Any]
    svg: str | None = None
    png: bytes | None = None


@cache
def _worker() -> Worker:
    """One for the life of the process, since the engine takes half a second to start."""
    return Worker()


def _in_a_child(function: Callable[..., Any], *arguments: Any, unwanted: Callable[[], bool] = lambda: False) -> Any:
    return _worker().call(packed(function, arguments), _PATIENCE, unwanted)


def draw_all(charts: Sequence[Chart], hurry: threading.Event) -> tuple[list[Picture], list[str]]:
    """The pictures, and a warning for each thing that went wrong. None is drawn once `hurry` is set."""
    pictures = []
    warnings = []
    undrawn: dict[str, list[str]] = {}
    for chart in charts:
        spec = attempt(_specification_of, (chart,))
        if isinstance(spec, Failure):
            warnings.append(f'The chart "{chart.title}" is left out, because it could not be made: {spec.reason}')
            continue
        drawn = Failure("it was interrupted") if hurry.is_set() else draw(spec, chart.has_png, hurry)
        if isinstance(drawn, Failure):
            undrawn.setdefault(drawn.reason.splitlines()[0], []).append(chart.name)
            pictures.append(Picture(chart, spec))
        else:
            pictures.append(Picture(chart, spec, *drawn))
    for reason, names in undrawn.items():
        warnings.append(
            f"No SVG or PNG file was drawn for {listed(names, 4)}: {reason}.{_hint()} report.html has the charts, and "
            "the command `overhaul report` draws a solve's files afresh."
        )
    return pictures, warnings


def _specification_of(chart: Chart) -> dict[str, Any]:
    return specification(chart.draw())


def draw(spec: dict[str, Any], with_png: bool, hurry: threading.Event) -> tuple[str, bytes | None] | Failure:
    return _in_a_child(_svg_and_png, spec, with_png, unwanted=hurry.is_set)


def _svg_and_png(spec: dict[str, Any], with_png: bool) -> tuple[str, bytes | None]:
    import vl_convert

    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # a crash is to leave no file behind
    svg = vl_convert.vegalite_to_svg(spec, allowed_base_urls=[])
    return svg, vl_convert.svg_to_png(svg, scale=2) if with_png else None


def _hint() -> str:
    if sys.platform != "win32":
        import resource

        if resource.getrlimit(resource.RLIMIT_AS)[0] != resource.RLIM_INFINITY:
            return " Drawing needs some 80 GB of address space, which `ulimit -v` limits here."
    return ""


@cache
def chart_library() -> str | None:
    """Vega as one script, for the page. Making it needs no JavaScript engine, but takes over a second."""
    script = _in_a_child(_bundle)
    return None if isinstance(script, Failure) else str(script).replace("</script", r"<\/script")


def _bundle() -> str:
    import vl_convert

    return vl_convert.javascript_bundle("window.vegaEmbed = vegaEmbed;")
