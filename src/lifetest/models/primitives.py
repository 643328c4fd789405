"""SymPy functions that stay accurate in the tails. `special.py` holds their numerical twins."""

import sympy as sp


class RealFunction(sp.Function):
    is_real = True


class log1mexp(RealFunction):
    """log|1 - exp(-u)|"""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return reciprocal_expm1(self.args[0])


class reciprocal_expm1(RealFunction):
    """1 / (exp(u) - 1)"""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return -self * (1 + self)


class expm1(RealFunction):
    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return sp.exp(self.args[0])


class log1pexp(RealFunction):
    """log(1 + exp(u))"""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return logistic(self.args[0])


class logistic(RealFunction):
    is_positive = True

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return self * logistic(-self.args[0])


class log_abs(RealFunction):
    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return 1 / self.args[0]


class gamma_sf(RealFunction):
    """The regularised upper incomplete gamma function, which is only differentiated in z."""

    is_positive = True

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        if argindex == 1:
            return super().fdiff(argindex)
        shape, z = self.args
        return -sp.exp((shape - 1) * sp.log(z) - z - sp.loggamma(shape))


class log_gamma_sf(RealFunction):
    """It has no symbolic derivative in its shape, so its users are differentiated numerically."""


class normal_sf(RealFunction):
    is_positive = True

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return -sp.exp(-(self.args[0] ** 2) / 2) / sp.sqrt(2 * sp.pi)


class log_normal_sf(RealFunction):
    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return -sp.exp(-(self.args[0] ** 2) / 2 - self) / sp.sqrt(2 * sp.pi)


class integrated(RealFunction):
    """integrated(name, argument): a property of the distribution that has no closed form."""


class log_within(RealFunction):
    """log_within(x, low, high): 0 between the limits, and minus infinity outside them."""

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return sp.S.Zero
