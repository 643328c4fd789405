"""Figures of a chain, a likelihood and a full conditional."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import optimize, stats
from statsmodels.nonparametric.kde import KDEUnivariate

from lifetest.analysis.analyse import Analysis
from lifetest.arrays import Floats
from lifetest.errors import InputError
from lifetest.inference.likelihood import log_likelihood
from lifetest.inference.status import Status
from lifetest.reporting.figures import style
from lifetest.reporting.figures.sources import Sources, distinctions
from lifetest.study.figure_plan import FigurePlan

_BLUE, _RED = style.COLOURS[:2]
_REACH = np.array([-4.4, 3.1])  # standard errors; a log-likelihood falls faster on the right


def draw_trace(figure: Figure, plan: FigurePlan, sources: Sources) -> None:
    columns = 3 if len(plan.show) == 1 else len(plan.show)
    size = (4.2, 1.7) if columns == 2 else (3.3, 1.8)
    axes = iter(style.panels(figure, len(plan.subjects) * len(plan.show), columns, size))
    for (scenario, prior, quantity), title in zip(
        plan.subjects, distinctions(plan.subjects), strict=True
    ):
        trace = sources.trace(scenario, prior)
        for name in plan.show:
            panel = next(axes)
            _PANELS[name](
                panel, trace.draws[quantity], scenario.chain["burn_in"], style.named(quantity)
            )
            panel.locator_params(axis="x", nbins=5)
            if quantity in trace.truth:
                line = panel.axvline if name == "histogram" else panel.axhline
                line(trace.truth[quantity], color=_RED, linestyle="--", lw=1.1, label="true value")
            if name == plan.show[0]:
                panel.set_title(title, loc="left")
    style.legend(figure)


def _walk(axes: Axes, draws: Floats, burn_in: int, name: str) -> None:
    axes.plot(draws, color=_BLUE, lw=0.3, rasterized=True)
    axes.axvspan(0, burn_in, color=style.PALE, label="burn-in")
    axes.set(xlabel="draw", ylabel=name, xlim=(0, len(draws)))


def _histogram(axes: Axes, draws: Floats, burn_in: int, name: str) -> None:
    kept = draws[burn_in:]
    low, high = np.quantile(kept, [0.0005, 0.9995])
    axes.hist(kept, 40, range=(low, high), density=True, color="#A6CEE3")
    if low < high:
        density = KDEUnivariate(kept).fit(adjust=1.5, gridsize=2048)
        shown = (density.support >= low) & (density.support <= high)
        axes.plot(density.support[shown], density.density[shown], color=_BLUE)
    axes.set(xlabel=name, ylabel="density")


def _running_mean(axes: Axes, draws: Floats, burn_in: int, name: str) -> None:
    kept = draws[burn_in:]
    counts = np.arange(1, len(kept) + 1)
    axes.plot(burn_in + counts, np.cumsum(kept) / counts, color=_BLUE)
    axes.set(xlabel="draw", ylabel=f"mean of {name}")


_PANELS = {"trace": _walk, "histogram": _histogram, "running_mean": _running_mean}


def draw_likelihood(figure: Figure, plan: FigurePlan, sources: Sources) -> None:
    axes = iter(style.panels(figure, 3 * len(plan.subjects), 3, (3.3, 2.8)))
    for subject, title in zip(plan.subjects, distinctions(plan.subjects), strict=True):
        analysis = sources.inputs(subject.scenario).analysis
        if analysis.mle.status[0] != Status.OK or not analysis.quantities.model.identifiable:
            raise InputError(f"{subject.scenario.label}: the likelihood has no single maximum.")
        _likelihood(analysis, next(axes), next(axes), next(axes), title)
    style.legend(figure)


def _likelihood(analysis: Analysis, first: Axes, second: Axes, contour: Axes, title: str) -> None:
    model, mle = analysis.quantities.model, analysis.mle
    best, errors = mle.point[0], np.sqrt(np.diag(mle.covariance[0]))
    grid = best + np.linspace(_REACH[0], _REACH[1], 61)[:, None] * errors
    natural, estimate = model.to_natural(grid), model.to_natural(best)
    names = list(map(style.named, model.parameters))

    def loglik(points: Floats) -> Floats:
        return log_likelihood(model, analysis.sample, points.reshape(-1, 2))[0]

    for index, axes in enumerate((first, second)):

        def loss(other: float, fixed: float, index: int = index) -> float:
            return -loglik(np.roll([fixed, other], index))[0]

        around = best[1 - index] + errors[1 - index] * np.array([-0.5, 0.5])
        profile = [
            -optimize.minimize_scalar(loss, tuple(around), args=(u,)).fun for u in grid[:, index]
        ]
        axes.plot(natural[:, index], profile, color=_BLUE)
        cut = mle.value[0] - stats.chi2.ppf(analysis.level, 1) / 2
        axes.axhline(cut, color=style.GREY, linestyle=":", label=f"{analysis.level:.0%} limits")
        axes.plot(estimate[index], mle.value[0], "o", ms=5, color=_RED, label="MLE")
        axes.set(xlabel=names[index], ylabel="profile log-likelihood")
    first.set_title(title, loc="left")
    surface = loglik(np.stack(np.meshgrid(*grid.T), axis=-1)).reshape(len(grid), -1)
    shares = {stats.chi2.ppf(p, 2) / -2: f"{p:.0%}" for p in (0.99, 0.95, 0.8, 0.5)}
    lines = contour.contour(
        *natural.T, surface - mle.value[0], list(shares), colors=_BLUE, linestyles="-", linewidths=1
    )
    contour.clabel(lines, fmt=shares, fontsize=7)
    contour.plot(*estimate, "o", ms=5, color=_RED)
    contour.set(xlabel=names[0], ylabel=names[1], title="likelihood regions")


def draw_conditional(figure: Figure, plan: FigurePlan, sources: Sources) -> None:
    """One parameter's posterior density, with the others at their means in one chain."""
    panels = style.panels(figure, len(plan.subjects), 3, (3.6, 2.8))
    for axes, subject, title in zip(
        panels, plan.subjects, distinctions(plan.subjects), strict=True
    ):
        inputs = sources.inputs(subject.scenario)
        model, index = inputs.model, inputs.model.parameters.index(subject.quantity)
        (chain,) = inputs.chains(subject.prior, count=1)
        kept = chain.draws[subject.scenario.chain["burn_in"] :]
        points = np.tile(model.to_working(model.to_natural(kept).mean(axis=0)), (800, 1))
        points[:, index] += 5 * kept[:, index].std() * np.linspace(-1, 1, len(points))
        log_density = inputs.posterior(subject.prior).log_density(inputs.analysis.sample, points)[0]
        density = np.exp(log_density - np.nanmax(log_density)) / model.jacobian(points)[:, index]
        shown = density > 1e-3 * np.nanmax(density)
        values, density = model.to_natural(points)[shown, index], density[shown]
        axes.plot(values, density / np.trapezoid(density, values), color=_BLUE)
        axes.set(xlabel=style.named(subject.quantity), ylabel="conditional density", ylim=(0, None))
        axes.set_title(title, loc="left")
