"""The choice of a netting set's exposure dates."""
