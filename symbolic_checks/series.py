"""The integrals that are summed as series near zero."""

import numpy as np
import sympy as sp

from credit_oo.core.decay import SERIES_TERMS, mean_decay, mean_loading, mean_square_loading, rising_decay
from credit_oo.proofs import Proof, SpotCheck, on_symbols

x, u = sp.symbols("x u", positive=True)


def checks(code, integrand, far=(-5.0, 3.0, 700.0)):
    closed_form = on_symbols(code, x)
    series = sum(sp.Rational(code.coefficient(n)) * x**n for n in range(SERIES_TERMS))
    integral = sp.integrate(sp.expand(integrand), (u, 0, 1), conds="none")
    taylor = sp.series(integral, x, 0, SERIES_TERMS).removeO()
    near = [sign * size for size in (1e-12, 1e-5, 0.999 * code.radius, code.radius) for sign in (1, -1)]
    yield Proof(
        title=f"The closed form and the series of {code.__name__}",
        code=code,
        claim=rf"f(x) = \int_0^1 {sp.latex(integrand)} \, du = s(x) + O(x^{{{SERIES_TERMS}}})",
        formulas={"f": closed_form, "s": series},
        residuals=lambda f, s: [f - integral, s - taylor],
    )
    yield SpotCheck(
        title=f"{code.__name__} at zero, and on each side of the change to its series",
        code=code,
        exact=closed_form,
        symbols=[x],
        points=[[point] for point in (0.0, *near, *far)],
        run=lambda point: code(np.array([point, code.radius]))[0],
    )


loading = (1 - sp.exp(-x * u)) / x
CHECKS = [
    *checks(mean_decay, sp.exp(-x * u)),
    *checks(rising_decay, u * sp.exp(-x * u)),
    *checks(mean_loading, loading),
    *checks(mean_square_loading, loading**2),
]
