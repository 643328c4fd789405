"""Labels, a figure's float and a whole document in LaTeX."""

from collections.abc import Sequence

from lifetest.reporting.labels import Label, parse_label
from lifetest.reporting.latex_text import escape


def typeset(label: Label) -> str:
    return "".join(f"${run.tex}$" if run.tex else escape(run.text) for run in label.parts)


def figure_float(name: str, number: str, caption: str) -> list[str]:
    """The float of the PDF file `name`, which keeps its size unless the page is too small."""
    return [
        r"\begin{figure}[htbp]",
        rf"\centering\renewcommand{{\thefigure}}{{{escape(number)}}}",
        rf"\adjustimage{{max width=\linewidth, max totalheight=0.88\textheight}}{{{name}.pdf}}",
        rf"\caption{{{typeset(parse_label(caption))}}}",
        r"\end{figure}",
    ]


def article(title: str, body: Sequence[str]) -> str:
    lines = [
        r"\documentclass[a4paper]{article}",
        r"\usepackage[T1]{fontenc}",
        r"\usepackage{lmodern,booktabs,adjustbox}",
        r"\usepackage[margin=18mm]{geometry}",
        r"\extrafloats{500}",
        r"\begin{document}",
        rf"\section*{{\raggedright {escape(title)}}}",
        *body,
        r"\end{document}",
    ]
    return "\n".join([*lines, ""])
