"""What papers commonly print for our labels."""


def _table(**lists: str) -> dict[str, list[str]]:
    """Each label's names, from text in which commas separate them."""
    return {label: names.split(", ") for label, names in lists.items()}


_BAYES = "Bayes, Bayesian, BE, BEs"
_ASYMPTOTIC = "ACI, ACIs, Asy-CI, Asymp. CI, asymptotic, asymptotic CI, approximate CI"
_CREDIBLE = "CRI, CRIs, BCI, BCIs, credible, credible interval"

SYNONYMS = {
    "statistic": _table(
        mean="avg, average, AV, AVG, AVE, AE, AM, estimate, estimates, est",
        estimate="estimates, est, mean, value",
        bias="AB, average bias",
        mse="MSEs",
        rmse="RMSEs, root MSE",
        lower="lower limit, lower bound, LL, LB, LCL, low",
        upper="upper limit, upper bound, UL, UB, UCL, up",
        length="AL, AIL, ACL, AW, ACW, IL, width, average length, mean length",
        coverage="CP, CPs, coverage probability, cov",
        se="Std. Err., std error, standard error, SD",
        nll="NLL",
        ks_p="p-value, p, KS p-value",
        skewness="skew",
    ),
    "method": _table(
        mle="ML, MLEs, maximum likelihood",
        mps="MPSE, MPSEs",
        mcmc=f"{_BAYES}, MH, M-H",
        lindley=_BAYES,
        quadrature=_BAYES,
        importance=_BAYES,
        tierney_kadane=f"{_BAYES}, TK",
        wald=_ASYMPTOTIC,
        log_wald="Log-ACI, Log-CI, LACI, LTCI, log-transformed, log-transformed CI",
        hpd=f"HPD-CI, HPDI, {_CREDIBLE}",
        equal_tailed=_CREDIBLE,
        bootstrap_percentile="Boot-p, percentile",
        bootstrap_t="Boot-t",
        least_squares="LS, LSE, OLS",
        weighted_least_squares="WLS, WLSE",
    ),
    "prior": _table(informative="IF, IP, INF", noninformative="NIF, NIP, Non-INF"),
    "loss": _table(squared="SE, SEL, SELF, squared error, squared loss"),
    "quantity": _table(shannon="H, entropy", hazard="HRF, HF", reliability="RF, SF"),
}
SYNONYMS["loss_shape"] = SYNONYMS["loss"]

# The letters of a function, which a paper may print with its argument, with t, or alone.
FUNCTIONS = _table(
    reliability="R, S",
    hazard="h",
    renyi="H",
    linex="LINEX, LL, LN",
    entropy="GE, GEL",
    balanced_linex="BLINEX, BL",
)
# An interval is often headed by the estimator that it goes with.
RELATIVES = {
    **dict.fromkeys(("wald", "log_wald", "logit_wald", "arcsine_wald", "profile"), "mle"),
    **dict.fromkeys(("bootstrap_percentile", "bootstrap_t", "bootstrap_normal"), "mle"),
    **dict.fromkeys(("hpd", "equal_tailed"), "mcmc"),
}
# Words that add nothing to a heading such as `Bayes estimates under SE loss`.
FILLERS = {
    *("estimates", "estimation", "estimator", "estimators", "approximation", "method", "methods"),
    *("of", "under", "using", "with", "the", "loss", "function", "interval", "intervals"),
}
FIELD_SYNONYMS = _table(
    scheme="CS, SC, Sch, censoring scheme",
    quantity="parameter, parameters, par, parm, para",
)
