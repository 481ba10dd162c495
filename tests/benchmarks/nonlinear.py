"""Time each solver of the nonlinear value, with its NVA.

python -m tests.benchmarks.nonlinear
"""

from credit_oo import Call, NettingSet, Simulation
from credit_oo.nonlinear import Nonlinear
from tests.benchmarks.timing import timed
from tests.support.markets import ACME, BANK, euro_market, flat_market
from tests.support.portfolios import swaps

TERMS = {"own": BANK, "borrow_spread": 0.02, "lend_spread": 0.005, "close_out": "replacement"}


def main():
    call = NettingSet("CALL", ACME, [Call(side="sell", notional=1, maturity="3Y", reference="XYZ", strike=80)])
    by_grid = Nonlinear(Simulation(flat_market()), hedge_funding="treasury", **TERMS)
    timed("a call, with scipy's imports", lambda: call.accept(by_grid))
    timed("a call by finite differences", lambda: call.accept(by_grid))
    book, simulation = NettingSet("SWAPS", ACME, swaps(100, longest=7300)), Simulation(euro_market(), paths=10_000)
    for solver in ("finite_differences", "regression"):
        nonlinear = Nonlinear(simulation, solver=solver, **TERMS)
        print(timed(f"100 swaps by {solver}", lambda nonlinear=nonlinear: book.accept(nonlinear)))


if __name__ == "__main__":
    main()
