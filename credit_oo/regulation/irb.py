"""The risk weight of a corporate or sovereign exposure under the internal ratings-based (IRB) approach.

Capital covers the unexpected loss of a year at 99.9% confidence, in Vasicek's one-factor model::

    stressed default rate = N((N^-1(PD) + sqrt(R) N^-1(0.999)) / sqrt(1 - R))
    R = 0.12 w + 0.24 (1 - w),    where w = (1 - exp(-50 PD)) / (1 - exp(-50))

PD is the one-year probability of default, R the asset correlation and N the normal distribution function.
The source is the Basel Framework, CRE31 and CRE32.
"""

import numpy as np

from credit_oo.core import InputError, Real, normal_cdf, normal_quantile

#: The floor on the one-year default probability of a corporate or a bank (CRE32).
PD_FLOOR = 0.0005
#: Basel gives sovereigns no floor, but the maturity adjustment has a pole just below this.
SOVEREIGN_PD_FLOOR = 0.00001
#: The floor on a bank's own estimate of an unsecured loss given default. Sovereigns have none (CRE32.16).
LGD_FLOOR = 0.25
#: The risk weight of trades with a qualifying central counterparty (CRE54).
CLEARED_RISK_WEIGHT = 0.02
#: The multiplier on the asset correlation of a large or unregulated financial institution (CRE31.7).
FINANCIAL_MULTIPLIER = 1.25
#: Risk-weighted assets for each unit of a capital charge: one over Basel's 8% (CRE31.5, MAR50.1).
RWA_PER_CHARGE = 12.5
_CONFIDENCE = 0.999


def stressed_default_rate(probability: Real, correlation: Real, confidence: Real = _CONFIDENCE) -> Real:
    """Vasicek's quantile of the default rate of a large, uniform portfolio."""
    stressed = normal_quantile(probability) + np.sqrt(correlation) * normal_quantile(confidence)
    return normal_cdf(stressed / np.sqrt(1 - correlation))


def irb_risk_weight(
    probability: Real, loss_given_default: Real, maturity: Real, *, large_financial: bool = False
) -> Real:
    """Risk-weighted assets for each unit of exposure, by the corporate formula of CRE31.5::

        12.5 LGD (stressed default rate - PD) (1 + (M - 2.5) b) / (1 - 1.5 b)

    The last factor is the maturity adjustment, with b = (0.11852 - 0.05478 ln PD)^2. It is 1 at a maturity of a year.

    Parameters
    ----------
    probability : float or ndarray
        PD, the probability of default in one year. It is not floored here.
    loss_given_default : float or ndarray
        LGD, as a fraction of the exposure.
    maturity : float or ndarray
        M, the effective maturity in years.
    large_financial : bool
        Multiply the asset correlation by 1.25, as for a regulated financial institution with assets of USD 100 billion
        or more, or an unregulated one of any size.

    Returns
    -------
    float or ndarray
        The risk weight, as a fraction: 1.0 is 100%.

    Examples
    --------
    >>> print(f"{irb_risk_weight(0.01, 0.45, 2.5):.2%}")
    92.32%
    """
    if np.any((probability < SOVEREIGN_PD_FLOOR) | (probability >= 1)):
        raise InputError(f"must be from {SOVEREIGN_PD_FLOOR:.3%} to below 1", column="probability")
    weight = np.expm1(-50 * probability) / np.expm1(-50.0)
    correlation = 0.12 * weight + 0.24 * (1 - weight)
    if large_financial:
        correlation = FINANCIAL_MULTIPLIER * correlation
    unexpected_defaults = stressed_default_rate(probability, correlation) - probability
    maturity_slope = (0.11852 - 0.05478 * np.log(probability)) ** 2
    maturity_adjustment = (1 + (maturity - 2.5) * maturity_slope) / (1 - 1.5 * maturity_slope)
    return RWA_PER_CHARGE * loss_given_default * unexpected_defaults * maturity_adjustment
