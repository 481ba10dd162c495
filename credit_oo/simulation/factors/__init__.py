"""The paths of the risk factors: rates, exchange rates, stocks, hazard rates and defaults.

All paths are under the bank-account measure of the reporting currency. A day is a count of days from the valuation
date.

- `paths` holds the draws and the reporting currency's rates, which every netting set shares. `state` is those paths on
  one day, with their discount factors.
- `drivers` correlates the Brownian motions of one netting set's factors, and `stepping` takes any model along them.
- `currencies`, `stocks` and `credit` give the other factors.
- `numeraires` and `importance` redraw the paths of a long or volatile netting set, by importance sampling.
"""
