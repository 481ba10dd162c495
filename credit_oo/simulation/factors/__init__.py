"""The paths of the risk factors: rates, exchange rates, stocks, hazard rates and defaults."""
