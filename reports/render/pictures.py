"""Charts as SVG and PNG, drawn in a child process: the JavaScript engine that draws them ends its process if it fails.

It fails where address space is limited, as on many clusters, since it reserves some 80 GB.
"""

import hashlib
import queue
import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

from ...core.atomic import write_files
from ...core.errors import InputError
from ...core.wording import listed
from ...experiments.batch.worker import Failure, Worker, attempt, packed
from ..report import Chart
from .charts import specification

Drawn = tuple[str, bytes | None]
_PATIENCE = 120.0
"""The seconds that one picture may take."""
_TRIAL = {"data": {"values": [{"x": 1}]}, "mark": "text", "encoding": {"text": {"field": "x"}}}


@dataclass(frozen=True)
class Picture:
    """Where there is no `svg`, the page draws it from its `spec`."""

    chart: Chart
    spec: dict[str, Any]
    svg: str | None = None
    png: bytes | None = None


class _Background:
    """A child process that works through its tasks while this one goes on. An unfinished task delays no exit."""

    def __init__(self) -> None:
        self._tasks: queue.Queue[tuple[bytes, threading.Event, Future[Any]]] = queue.Queue()
        threading.Thread(target=self._serve, daemon=True).start()

    def submit(
        self, function: Callable[..., Any], *arguments: Any, hurry: threading.Event | None = None
    ) -> Future[Any]:
        """The result is the function's, or a `Failure`. The task is given up once `hurry` is set."""
        future: Future[Any] = Future()
        self._tasks.put((packed(function, arguments), hurry or threading.Event(), future))
        return future

    def _serve(self) -> None:
        worker = Worker()
        while True:
            task, hurry, future = self._tasks.get()
            if hurry.is_set():
                future.set_result(Failure("it was interrupted"))
            else:
                future.set_result(attempt(worker.call, (task, _PATIENCE, hurry.is_set)))


@cache
def _painter() -> _Background:
    painter = _Background()
    painter.submit(_svg_and_png, _TRIAL, True)
    return painter


@cache
def _library() -> Future[str | Failure]:
    return _Background().submit(_bundle)


def get_ready() -> None:
    """Start the engine, and fetch the page's script, while the command does its work. Each may take a second."""
    _painter()
    _library()


def draw(spec: dict[str, Any], with_png: bool, hurry: threading.Event) -> Callable[[], Drawn | Failure]:
    """Start drawing. The function that is returned waits for the picture."""
    return _painter().submit(_svg_and_png, spec, with_png, hurry=hurry).result


class Drawing:
    """The charts of one report, on their way. None is drawn once `hurry` is set."""

    def __init__(self, charts: Sequence[Chart], hurry: threading.Event) -> None:
        self._started = []
        self._warnings = []
        for chart in charts:
            spec = attempt(_specification_of, (chart,))
            if isinstance(spec, Failure):
                reason = spec.reason
                self._warnings.append(f'The chart "{chart.title}" is left out, because it could not be made: {reason}')
            else:
                self._started.append((chart, spec, draw(spec, chart.has_png, hurry)))

    def finished(self) -> tuple[list[Picture], list[str]]:
        """The pictures, and a warning for each thing that went wrong."""
        pictures = []
        undrawn: dict[str, list[str]] = {}
        for chart, spec, wait in self._started:
            if isinstance(drawn := wait(), Failure):
                undrawn.setdefault(drawn.reason.splitlines()[0], []).append(chart.name)
                pictures.append(Picture(chart, spec))
            else:
                pictures.append(Picture(chart, spec, *drawn))
        return pictures, self._warnings + [
            f"No SVG or PNG file was drawn for {listed(names, 4)}: {reason}.{_hint()} report.html has the charts."
            for reason, names in undrawn.items()
        ]


def _specification_of(chart: Chart) -> dict[str, Any]:
    return specification(chart.draw())


def _svg_and_png(spec: dict[str, Any], with_png: bool) -> Drawn:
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


def chart_library() -> str | None:
    """Vega as one script, for the page."""
    script = _library().result()
    return None if isinstance(script, Failure) else script.replace("</script", r"<\/script")


def _bundle() -> str:
    """Making it needs no JavaScript engine, but takes over a second, so it is kept under its checksum."""
    from importlib import metadata

    import platformdirs
    import vl_convert

    folder = platformdirs.user_cache_path("overhaul") / f"vl-convert-{metadata.version('vl-convert-python')}"
    with suppress(OSError):
        for file in folder.glob("*.js"):
            if hashlib.sha256(kept := file.read_bytes()).hexdigest() == file.stem:
                return kept.decode()
    script = vl_convert.javascript_bundle("window.vegaEmbed = vegaEmbed;")
    with suppress(InputError):
        write_files(folder, {f"{hashlib.sha256(script.encode()).hexdigest()}.js": script})
    return script
