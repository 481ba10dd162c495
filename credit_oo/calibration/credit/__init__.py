"""Survival curves from the prices of CDS and bonds, and the intensity models that are fitted or shifted to them."""
