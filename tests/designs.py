"""Models of several lifetimes, and their data, built without a study."""

import numpy as np

from lifetest.censoring.by_term import group_by_term, terms_in
from lifetest.censoring.observations import Observations
from lifetest.inference import mle
from lifetest.models.model import Model
from lifetest.models.quantities import Quantities
from lifetest.models.spec.catalog import CATALOG
from lifetest.models.spec.define import define_distribution
from lifetest.models.spec.definition import with_terms
from lifetest.models.spec.estimands import define_quantities
from lifetest.models.spec.lifetimes import Covariates, LifetimeSpec, define_lifetimes
from lifetest.models.symbolic.generate import model_source, quantities_source


def distribution(given):
    return define_distribution(**(CATALOG[given] if isinstance(given, str) else given))


def observed(times, failed=True, **more):
    return Observations.of(times, np.where(failed, times, np.inf), **more)


def defined(law, data, groups=("",), causes=("",), stress=None, at=None, **settings):
    """`stress` names the data's one covariate, and `at` is its value in use."""
    base = distribution(law)
    terms = terms_in(data, base["support"])
    if len(groups) == len(causes) == 1 and not settings:
        return with_terms(base, terms)
    parts = [LifetimeSpec(base, group, cause, terms=terms) for group in groups for cause in causes]
    if stress:
        levels = np.unique(np.quantile(data.covariates, [0, 0.5, 1], method="nearest"))
        settings["covariates"] = Covariates([stress], levels[:, None].tolist())
    parts += [LifetimeSpec(base, "use", "", {stress: at}, ())] if at else []
    return define_lifetimes(parts, **settings)


class Fitted:
    """The MLE of a block, with the estimate and standard error of each quantity by its formula."""

    def __init__(self, definition, data, *formulas):
        self.model = Model.from_source(model_source(definition))
        listed = define_quantities([("", formula) for formula in formulas], definition, {})
        self.quantities = Quantities.from_source(self.model, quantities_source(definition, listed))
        self.data = group_by_term(self.model, data)
        with np.errstate(all="ignore"):
            self.mle = mle.fit(self.model, self.data)
            self.point, self.errors = mle.plug_in(self.quantities, self.mle)
        self.estimates, self.se = self.point.values[0, :, 0], self.errors[0]
        self.loglik = self.mle.value[0]
