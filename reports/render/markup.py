"""A table of text as Markdown and as LaTeX, ready for a paper."""

import re

import pandas as pd

_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}"}
_LATEX |= {letter: "\\" + letter for letter in "&%$#_{}"}


def _lines(frame: pd.DataFrame) -> list[list[str]]:
    rows = [list(frame.columns), *frame.to_numpy().tolist()]
    return [[" ".join(str(cell).split()) for cell in row] for row in rows]


def markdown(frame: pd.DataFrame) -> str:
    rows = [[re.sub(r"([\\|*`<\[&]|\b_|_\b)", r"\\\1", cell) for cell in row] for row in _lines(frame)]
    rows.insert(1, ["---"] * len(frame.columns))
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def latex(frame: pd.DataFrame, labels: int) -> str:
    """The first `labels` columns are set to the left. It needs the package booktabs."""
    head, *body = (" & ".join(cell.translate(str.maketrans(_LATEX)) for cell in row) + r" \\" for row in _lines(frame))
    columns = "l" * labels + "r" * (len(frame.columns) - labels)
    lines = [
        rf"\begin{{tabular}}{{{columns}}}",
        r"\toprule",
        head,
        r"\midrule",
        *body,
        r"\bottomrule",
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"
