"""The Python API. `docs/reference/python-api.md` describes it."""

from lifetest.api.distribution import Distribution
from lifetest.api.fits import Fit, fit
from lifetest.api.plans import Plan, plan
from lifetest.api.simulations import run_study, simulate

__all__ = ["Distribution", "Fit", "Plan", "fit", "plan", "run_study", "simulate"]
