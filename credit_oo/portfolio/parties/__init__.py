"""The names that can default, and the collateral agreements between them."""
