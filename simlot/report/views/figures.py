"""A figure that a notebook shows once, whether or not pyplot is in use."""

from functools import partial

from matplotlib.figure import Figure

from simlot.report.style import image

_PIXELS_AN_INCH = 96


def displayable(figure: Figure) -> Figure:
    """IPython learns to draw figures only from pyplot, which would show this one a second time."""
    figure._repr_png_ = partial(_png, figure)  # type: ignore[attr-defined]
    return figure


def _png(figure: Figure) -> tuple[bytes, dict[str, int]]:
    """At twice the size that it is shown, so as to be sharp on any screen."""
    width = round(figure.get_figwidth() * _PIXELS_AN_INCH)
    return image(figure, "png", dpi=2 * _PIXELS_AN_INCH), {"width": width}
