"""Variation margin and initial margin along the paths."""
