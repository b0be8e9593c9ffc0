"""Messages name an option as Python does, between backticks. At the command line it is shown as its flag."""

import re
from dataclasses import replace

from ...reports.report import Report

_OPTION = re.compile(r'`([a-z]+(?:_[a-z]+)*)(?:="?([^`"]*)"?)?`')
_OTHER_FLAGS = {"solver_options": "option", "overrides": "set", "values": "set", "store": "out"}


def with_flags(text: str) -> str:
    """`solver="search"` becomes --solver search, and `memory_limit` --memory-limit."""

    def flag(found: re.Match[str]) -> str:
        name, value = _OTHER_FLAGS.get(found[1], found[1]).replace("_", "-"), found[2]
        return {None: f"--{name}", "True": f"--{name}", "False": f"--no-{name}"}.get(value, f"--{name} {value}")

    return _OPTION.sub(flag, text)


def report_with_flags(report: Report) -> Report:
    notes = {
        key: list(map(with_flags, report.document[key])) for key in ("notes", "warnings") if key in report.document
    }
    return replace(
        report,
        document={**report.document, **notes},
        summary=list(map(with_flags, report.summary)),
        warnings=list(map(with_flags, report.warnings)),
        notes=list(map(with_flags, report.notes)),
        instance_notes=list(map(with_flags, report.instance_notes)),
    )
