"""A netting set's value on every path, on any day."""
