"""The plots of `lifetest fit`."""

from collections.abc import Sequence
from pathlib import Path

from lifetest.censoring.observations import as_observations
from lifetest.datafile.life_data import LifeData
from lifetest.inference.status import usable
from lifetest.reporting.figures import style
from lifetest.reporting.figures.fits import draw_views
from lifetest.reporting.figures.names import model_name
from lifetest.reporting.figures.probability import ConfidenceBounds
from lifetest.reporting.figures.views import Fits, views_of

# More probability plots than these must be asked for.
_MOST_PROBABILITY_PLOTS = 12


def save_fit_plot(
    path: Path, data: LifeData, fits: Fits, show: Sequence[str], bounds: ConfidenceBounds
) -> None:
    """Save a plot of the data and their fits, with the kinds of panel in `show`.

    By default those are the survival curves and, unless they are too many, probability plots.
    """
    named = {
        model_name(name) + " (no MLE)" * (not usable(fit[1].status[0])): fit
        for name, fit in fits.items()
    }
    with style.drawing(path, [path.suffix]) as figure:
        seen = as_observations(data.observed(next(iter(fits.values()))[0]))
        views = list(views_of(seen, named, list(data.covariates), "time"))
        has_room = sum(len(view.laws) for view in views) <= _MOST_PROBABILITY_PLOTS
        usual = ["survival", *["probability"] * has_room]
        draw_views(figure, views, list(dict.fromkeys(show)) or usual, bounds)
