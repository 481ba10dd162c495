"""Models of default: hazard rates, recoveries and copulas."""
