"""The names of the methods that use the product of spacings (MPS) in place of the likelihood."""

SPACINGS = "mps"


def on_spacings(name: str) -> str:
    """The name of a method's twin on the spacings: `mps` for `mle`, `mps_wald` for `wald`."""
    return SPACINGS if name == "mle" else f"{SPACINGS}_{name}"


def without_spacings(name: str) -> str:
    """The name of the likelihood's method behind an `mps` name. Any other name is unchanged."""
    return "mle" if name == SPACINGS else name.removeprefix(f"{SPACINGS}_")
