"""Models that take a name's credit from its equity or its accounts."""
