"""Models of interest rates, and of their curves."""
