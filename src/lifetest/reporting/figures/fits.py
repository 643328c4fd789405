"""Fitted distributions against the data: their curves, and PP, QQ and time-on-test plots."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.integrate import cumulative_trapezoid

from lifetest.arrays import Floats
from lifetest.inference.nonparametric.empirical import Empirical
from lifetest.reporting.figures import style
from lifetest.reporting.figures.probability import ConfidenceBounds, draw_probability
from lifetest.reporting.figures.scales import y_limit
from lifetest.reporting.figures.views import AnyLaw, View

_NAMES = {
    "density": "density",
    "cdf": "distribution function",
    "survival": "survival",
    "hazard": "hazard",
    "cumulative_hazard": "cumulative hazard",
}
# Each law's place among the colours.
Colours = Mapping[str, int]


def draw_views(
    figure: Figure, views: Sequence[View], show: Sequence[str], bounds: ConfidenceBounds
) -> None:
    """Draw the data with their fits, in a panel for each view and each kind of plot in `show`."""
    names = dict.fromkeys(name for view in views for name in view.laws)
    colours = {name: index for index, name in enumerate(names)}
    shown = [(each, name) for view in views for name in show for each in _split(view, name)]
    if not shown:
        return style.message_figure(figure, "The data hold no failure to plot.")
    columns = 2 if len(shown) == 4 or (len(show) == 2 and len(views) > 1) else 3
    size = {1: (5.2, 3.4), 2: (3.7, 2.9)}.get(len(shown), (3.1, 2.6))
    panels = style.panels(figure, len(shown), columns, size)
    for axes, (view, name) in zip(panels, shown, strict=True):
        if name == "probability":
            draw_probability(axes, view, colours, bounds)
        else:
            _PANELS[name](axes, view, colours)
        style.title(axes, view.title)
    return style.legend(figure, min(4, len(shown) + 2), list(colours))


def _split(view: View, name: str) -> list[View]:
    """The views that get a panel of this kind: one, none without failures, or one for each law."""
    if name == "probability":
        # Each law has a probability paper of its own.
        return [view._replace(laws={label: law}) for label, law in view.laws.items()]
    return [view] * (name in _NAMES or bool(view.data and view.data.has_failures))


def _time_axis(view: View) -> Floats:
    """The times at which to draw a view's curves: over its data, or else over its laws."""
    if view.data:
        start, end = view.data.start, view.data.times[-1]
    else:
        ends = np.array([law.times_at(np.array([0.001, 3])) for law in view.laws.values()])
        start = view.origin if np.isfinite(view.origin) else np.fmin.reduce(ends[:, 0])
        end = np.fmax.reduce(ends[:, 1])
    last = min(end + 0.05 * (end - start), max(law.support[1] for law in view.laws.values()))
    return np.linspace(start, last, 402)[1:-1]


def _curve(name: str, view: View, law: AnyLaw, x: Floats) -> Floats:
    """A law's density, hazard or other named function at `x`, given survival to any late entry."""
    if name == "hazard":
        return law.hazard(x)
    hazard = view.hazard_since_entry(law, x)
    if name == "density":
        return np.where(hazard == np.inf, 0, law.hazard(x) * np.exp(-hazard))
    return _of_survival(name, np.exp(-hazard))


def _of_survival(name: str, survival: Floats) -> Floats:
    """The survival function, or the cdf or cumulative hazard that follows from it."""
    return {"cdf": 1 - survival, "cumulative_hazard": -np.log(survival)}.get(name, survival)


def _curves(name: str, axes: Axes, view: View, colours: Colours) -> None:
    """Draw one function of each fitted law over the data's own estimate of it."""
    x = _time_axis(view)
    drawn = _draw_nonparametric(name, axes, view.data) if view.data else np.empty(0)
    curves = [_curve(name, view, law, x) for law in view.laws.values()]
    for label, curve in zip(view.laws, curves, strict=True):
        axes.plot(x, curve, label=label, **style.line_style(colours[label]))
    if name == "survival":
        # Under heavy censoring the curves stay close to 1.
        least = np.fmin.reduce(np.concatenate([drawn, *curves]), initial=0.999)
        bottom = max(0, least - 0.05 * (1 - least))
        axes.set_ylim(bottom, 1 + 0.04 * (1 - bottom))
    else:
        axes.set_ylim(0, y_limit(curves, drawn))
    given = "" if view.entry is None or name == "hazard" else f", if working at {view.entry:.4g}"
    axes.set(xlabel=view.variable, ylabel=_NAMES[name] + given)
    axes.margins(x=0)


def _draw_nonparametric(name: str, axes: Axes, data: Empirical) -> Floats:
    """Draw the data's own estimate, and return its heights."""
    if name not in ("density", "hazard"):
        heights = _of_survival(name, data.survival)
        _data_line(axes, data, data.times, heights, drawstyle="steps-post" * data.is_exact or None)
    elif data.has_failures and data.last_failure > data.start:
        edges, heights = data.histogram() if name == "density" else data.hazard_rates()
        look: dict[str, Any] = {"color": style.PALE, "edgecolor": "white", "label": "data, binned"}
        axes.bar(edges[:-1], heights, np.diff(edges), align="edge", **look)
    else:
        heights = np.empty(0)
    return heights


def _data_line(axes: Axes, data: Empirical, x: Floats, y: Floats, **look: Any) -> None:
    """Draw a curve of the data, named Kaplan-Meier or, for inexact times, Turnbull."""
    form, label = ("-", "Kaplan-Meier") if data.is_exact else (".:", "Turnbull")
    axes.plot(x, y, form, color=style.GREY, lw=1, label=label, **look)


def _pp_points(view: View, law: AnyLaw) -> tuple[Floats, Floats]:
    """The fitted and the observed probabilities of failure, at the data's plotting positions."""
    assert view.data
    times, positions = view.data.positions()
    return -np.expm1(-view.hazard_since_entry(law, times)), positions


def _qq_points(view: View, law: AnyLaw) -> tuple[Floats, Floats]:
    """The fitted and the observed quantiles, at the data's plotting positions."""
    assert view.data
    times, positions = view.data.positions()
    return law.times_at(view.hazard_at_entry(law) - np.log1p(-positions)), times


def _against_diagonal(name: str, axes: Axes, view: View, colours: Colours) -> None:
    """Draw a PP or a QQ plot."""
    points_of, title = (_pp_points, "probability") if name == "pp" else (_qq_points, "quantile")
    for label, law in view.laws.items():
        x, y = points_of(view, law)
        axes.plot(x, y, label=label, **style.point_style(colours[label], len(x)))
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    ends = min(left, bottom), max(right, top)
    axes.plot(ends, ends, color="black", lw=0.7, zorder=1)
    axes.set(xlim=ends, ylim=ends, xlabel=f"fitted {title}", ylabel=f"observed {title}")


def _fitted_time_on_test(view: View, law: AnyLaw) -> tuple[Floats, Floats]:
    """A law's total time on test transform, scaled at the data's last failure as theirs is."""
    assert view.data
    start, end = view.data.start, view.data.last_failure
    # Even steps in time miss a steep start, and even steps in probability a long tail.
    shares = np.linspace(0, -np.expm1(-view.hazard_since_entry(law, end)), 200)[1:-1]
    quantiles = law.times_at(view.hazard_at_entry(law) - np.log1p(-shares))
    x = np.union1d(np.linspace(start, end, 200), quantiles[(quantiles > start) & (quantiles < end)])
    survival = np.exp(-view.hazard_since_entry(law, x))
    spent = cumulative_trapezoid(survival, x, initial=0)
    return (1 - survival) / (1 - survival[-1]), spent / spent[-1]


def _time_on_test(axes: Axes, view: View, colours: Colours) -> None:
    """Draw the scaled total time on test of the data and of each law."""
    assert view.data
    axes.plot([0, 1], [0, 1], color="black", lw=0.7)
    _data_line(axes, view.data, *view.data.scaled_time_on_test())
    for label, law in view.laws.items():
        axes.plot(*_fitted_time_on_test(view, law), label=label, **style.line_style(colours[label]))
    axes.set(xlim=(0, 1), ylim=(0, 1.02), ylabel="scaled total time on test")
    axes.set_xlabel("share failed" + ", of that at the last failure" * bool(view.data.survival[-1]))


_PANELS: dict[str, Callable[[Axes, View, Colours], None]] = {
    **{name: partial(_curves, name) for name in _NAMES},
    **{name: partial(_against_diagonal, name) for name in ("pp", "qq")},
    "ttt": _time_on_test,
}
