"""Steps that several proofs share."""


def is_integral(formula, integrand, upper, lower=0):
    """The residuals of the claim that `formula` is the integral of `integrand` from `lower` to `upper`."""
    return [formula.diff(upper) - integrand, formula.subs(upper, lower)]
