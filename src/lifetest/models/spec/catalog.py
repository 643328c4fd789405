"""The built-in distributions, in the form that a study's `distribution` takes.

Only the cdf or survival function is needed. A closed form saves integrating at every draw of a
chain, and is checked against integration before it is used.
"""

from typing import Any

_GE_SHANNON = "digamma(alpha + 1) + euler_gamma - log(alpha) + (alpha - 1) / alpha"
_GE_RENYI = (
    "(rho * log(alpha) + loggamma(rho * (alpha - 1) + 1) + loggamma(rho)"
    " - loggamma(rho * alpha + 1)) / (1 - rho)"
)

CATALOG: dict[str, dict[str, Any]] = {
    "exponential": {
        "parameters": ["rate"],
        "survival": "exp(-rate * x)",
        "quantile": "-log(1 - p) / rate",
        "shannon": "1 - log(rate)",
        "renyi": "log(rho) / (rho - 1) - log(rate)",
        "mean": "1 / rate",
        "cv": "1",
    },
    "weibull": {
        "parameters": ["shape", "scale"],
        "survival": "exp(-(x / scale)^shape)",
        "quantile": "scale * (-log(1 - p))^(1 / shape)",
        "shannon": "euler_gamma * (1 - 1 / shape) + log(scale / shape) + 1",
        "mean": "scale * gamma(1 + 1 / shape)",
        "cv": "sqrt(exp(loggamma(1 + 2 / shape) - 2 * loggamma(1 + 1 / shape)) - 1)",
    },
    "gamma": {
        "parameters": ["shape", "scale"],
        "cdf": "gamma_cdf(shape, x / scale)",
        "shannon": "shape + log(scale) + loggamma(shape) + (1 - shape) * digamma(shape)",
        "mean": "shape * scale",
        "cv": "1 / sqrt(shape)",
    },
    "lognormal": {
        "parameters": ["mu", "sigma"],
        "bounds": {"mu": [float("-inf"), float("inf")]},
        "cdf": "normal_cdf((log(x) - mu) / sigma)",
        "shannon": "mu + log(sigma * sqrt(2 * pi * e))",
        "mean": "exp(mu + sigma^2 / 2)",
        "cv": "sqrt(exp(sigma^2) - 1)",
    },
    "generalized_exponential": {
        "parameters": ["alpha", "lambda"],
        "cdf": "(1 - exp(-lambda * x))^alpha",
        "quantile": "-log(1 - p^(1 / alpha)) / lambda",
        "shannon": f"{_GE_SHANNON} - log(lambda)",
        "renyi": f"{_GE_RENYI} - log(lambda)",
        "mean": "(digamma(alpha + 1) + euler_gamma) / lambda",
    },
    "generalized_exponential_scale": {
        "parameters": ["alpha", "beta"],
        "cdf": "(1 - exp(-x / beta))^alpha",
        "quantile": "-beta * log(1 - p^(1 / alpha))",
        "shannon": f"{_GE_SHANNON} + log(beta)",
        "renyi": f"{_GE_RENYI} + log(beta)",
        "mean": "beta * (digamma(alpha + 1) + euler_gamma)",
    },
    "kavya_manoharan_kumaraswamy": {
        "parameters": ["beta", "theta"],
        "support": [0, 1],
        "survival": "(exp((1 - x^theta)^beta) - 1) / (e - 1)",
        "quantile": "(1 - log(1 + (1 - p) * (e - 1))^(1 / beta))^(1 / theta)",
    },
    "new_weibull_pareto": {
        "parameters": ["delta", "beta", "theta"],
        "survival": "exp(-delta * (x / theta)^beta)",
        "identified": {"beta": "beta", "lambda": "delta / theta^beta"},
        "quantile": "theta * (-log(1 - p) / delta)^(1 / beta)",
        "cv": "sqrt(exp(loggamma(1 + 2 / beta) - 2 * loggamma(1 + 1 / beta)) - 1)",
    },
    "generalized_bilal": {
        "parameters": ["beta", "lambda"],
        "survival": "3 * exp(-2 * beta * x^lambda) - 2 * exp(-3 * beta * x^lambda)",
        "shannon": (
            "2.5 + euler_gamma - log(27 / 4) - log(lambda)"
            " + (log(9 / 8) - euler_gamma - log(beta)) / lambda"
        ),
    },
}
