"""Discount curves from rate quotes, and rate models from swaptions."""
