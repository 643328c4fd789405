"""The panels that each kind of figure can show. The command's help needs them at once."""

FIT_PANELS = [
    *("density", "cdf", "survival", "hazard", "cumulative_hazard"),
    *("pp", "qq", "ttt", "probability"),
]
PANELS = {
    "curves": ["density", "reliability", "hazard"],
    "trace": ["trace", "histogram", "running_mean"],
    "likelihood": ["profile", "contour"],
    "fit": FIT_PANELS,
}
