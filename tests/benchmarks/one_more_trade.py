"""Time one more swap against a netting set of 100 that has been simulated, on a quarterly grid and 10,000 paths.

python -m tests.benchmarks.one_more_trade
"""

import statistics
import time

from credit_oo import NettingSet, Simulation
from credit_oo.analysis import SimulatedSet
from credit_oo.portfolio import Settings
from tests.support.markets import ACME, BANK, euro_market
from tests.support.portfolios import swaps


def main():
    terms = {"indices": ["EUR-EURIBOR-6M"], "longest": 7300}
    simulation, settings = Simulation(euro_market(), paths=10_000, grid="3M"), Settings(own=BANK, borrow_spread=0.01)
    simulated, seconds = SimulatedSet(NettingSet("N", ACME, swaps(100, **terms)), simulation, settings), []
    for trade in swaps(31, seed=2, **terms):
        started = time.perf_counter()
        simulated.add(trade)
        seconds.append(time.perf_counter() - started)
    first, *rest = (1000 * each for each in seconds)
    print(f"the first, with the set: {first:.0f} ms; then a median of {statistics.median(rest):.0f} ms")


if __name__ == "__main__":
    main()
