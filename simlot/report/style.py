"""The plots' common look, and a figure as inline SVG."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from simlot.model.scenario import Scenario

# Okabe and Ito's colours, which stay apart in colour blindness and in grey print.
BLUE, ORANGE, GREEN, RED, PURPLE, GREY = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#d55e00",
    "#cc79a7",
    "#6b7280",
)
SERIES = (BLUE, ORANGE, GREEN, PURPLE, RED, GREY)

_STYLE = {
    "font.size": 10,
    "font.sans-serif": ["DejaVu Sans", "Verdana"],
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#9ca3af",
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "grid.color": "#e5e7eb",
    "legend.frameon": False,
    "legend.fontsize": 9,
    # A name such as $x$ is text, not mathematics.
    "text.parse_math": False,
    "svg.fonttype": "none",
}


@contextmanager
def styled() -> Iterator[None]:
    """Draw in the house style, leaving the caller's Matplotlib settings as they were."""
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "AutoDateLocator was unable")
        # The browser draws the text, with fonts that have the glyph.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def canvas(height: float = 3.0, width: float = 5.0) -> tuple[Figure, Axes]:
    """Narrow enough that its text is still legible on a phone."""
    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, figure.subplots()


def amounts() -> FuncFormatter:
    return FuncFormatter(lambda value, _: f"{value:,.10g}")


def time_axis(axes: Axes, scenario: Scenario) -> None:
    """Periods along the bottom, as dates where there is a calendar."""
    axes.xaxis.set_major_locator(MaxNLocator(4 if scenario.calendar else 8, integer=True))
    if scenario.calendar:
        dates = FuncFormatter(lambda period, _: f"{scenario.date_of(round(period)):%d %b %y}")
        axes.xaxis.set_major_formatter(dates)
    else:
        axes.set_xlabel("period")


def date_axis(axes: Axes) -> None:
    axes.xaxis.set_major_locator(ticks := AutoDateLocator(minticks=3, maxticks=7))
    axes.xaxis.set_major_formatter(ConciseDateFormatter(ticks))


def short(name: str, most: int = 20) -> str:
    name = "".join(letter if letter.isprintable() else " " for letter in name)
    return name if len(name) <= most else name[: most - 1] + "…"


def image(figure: Figure, kind: str, **options: Any) -> bytes:
    """The figure as a png, svg or pdf file holds it."""
    buffer = io.BytesIO()
    with styled():
        figure.savefig(buffer, format=kind, **options)
    return buffer.getvalue()


def svg(figure: Figure, name: str) -> str:
    """The `<svg>` element alone, with ids that no other figure on the page shares."""
    blank = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    with matplotlib.rc_context({"svg.hashsalt": name}):
        text = image(figure, "svg", metadata=blank).decode()
    return re.sub(r'<g id="[^"]*"', "<g", text[text.index("<svg") :])
