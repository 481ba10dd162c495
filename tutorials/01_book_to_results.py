"""
From a book to its adjustments
==============================

What is a book worth after credit and funding, and which trades cost the most?

This takes the steps of ``credit-oo run`` one at a time, on the example book. Its names and quotes are invented.
"""

from importlib.resources import files

import matplotlib.pyplot as plt

from credit_oo import CVA, DVA, FVA, Calibrator, NettingSet, Pricer, Simulation, read_book

book = read_book(files("credit_oo") / "example")

# %%
# Curves
# ------
# The calibrator fits the rate curves, and then each name's survival curve. Every quote is repriced.

calibration = book.accept(Calibrator())
market = calibration.market
assert max(abs(fit.error) for fit in calibration.residuals) < 1e-10

for name, curve in market.credit.items():
    print(f"{name:8} defaults within five years with probability {curve.default_probability(5.0):.1%}")

# %%
# Prices
# ------
# A price is the sum of its flows. These are a bond's: coupons and principal if the issuer survives, and the
# recovery if it does not.

print(book.labelled["boreal-bond"].accept(Pricer(market)).flows)

# %%
# Exposure
# --------
# The swaps with ACME net against each other. Exposure jumps at each payment, and the dates follow the jumps.

simulation = Simulation(market)
acme = book.netting_sets[0]
exposure = simulation.exposure(acme)

for label, profile in (("PFE, 95%", exposure.pfe), ("EPE", exposure.epe), ("ENE", -exposure.ene)):
    plt.plot(exposure.dates, profile / 1e6, label=label)
plt.ylabel("EUR million")
plt.legend()
plt.show()

# %%
# Adjustments
# -----------
# All three use the same paths. A trade that offsets the others has a negative share.

us = book.settings.own
cva = acme.accept(CVA(simulation, own=us))
print("CVA", cva)
print("DVA", acme.accept(DVA(simulation, own=us)))
print("FVA", acme.accept(FVA(simulation, own=us, borrow_spread="70bp", lend_spread="25bp")))
for trade, share in cva.shares.items():
    print(f"{trade:14}{share:10,.0f}")

# %%
# A check
# -------
# A bought call is always an asset. So its unilateral CVA needs no simulation: it is the price, times the loss given
# default, times the probability of default before expiry. The paths must agree.

call, seller = book.labelled["cedar-call"], book.netting_sets[2].counterparty
default = seller.curve(market).default_probability(market.time(call.maturity))
closed_form = call.accept(Pricer(market)).pv * (1 - seller.recovery) * default
simulated = NettingSet("CALL", seller, [call]).accept(CVA(simulation))
print(f"closed form {closed_form:,.2f}, simulated {simulated}")
assert abs(simulated.value - closed_form) < 4 * simulated.stderr
