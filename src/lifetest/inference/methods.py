"""The names of the methods, and what each one reports."""

WALD = ("wald", "log_wald", "logit_wald", "arcsine_wald")

# For each Bayes stage: its methods, with the kind of interval for those that are not points.
BAYES: dict[str, dict[str, str | None]] = {
    "lindley": {"lindley": None},
    "mcmc": {"mcmc": None, "hpd": "hpd", "equal_tailed": "equal_tailed"},
    "quadrature": {
        "quadrature": None,
        "quadrature_hpd": "hpd",
        "quadrature_equal_tailed": "equal_tailed",
    },
}
MAX_QUADRATURE_PARAMETERS = 3
STAGE_OF = {method: stage for stage, methods in BAYES.items() for method in methods}
INTERVALS = (*WALD, *(name for group in BAYES.values() for name, kind in group.items() if kind))
METHODS = ("truth", "elicitation", "censoring", "mle", *WALD, *STAGE_OF)

POINT_MEASURES = ("mean", "bias", "mse")
INTERVAL_MEASURES = ("lower", "upper", "length", "coverage")

# What only real data report.
POSTERIOR_STATISTICS = ("estimate", "median", "mode", "se", "skewness")
DIAGNOSTICS = ("ess", "rhat")
FIT_STATISTICS = ("nll", "aic", "bic", "ks", "ks_p")
CENSORING_QUANTITIES = ("failures", "stop_time", "removed_at_last_failure", "removed_at_T")


def hyperparameter_names(dimension: int) -> list[str]:
    """a1 and b1 are the shape and rate of the first parameter's gamma prior, and so on."""
    return [f"{letter}{index + 1}" for index in range(dimension) for letter in "ab"]
