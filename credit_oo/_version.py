"""The version of credit-oo. It imports nothing, so any layer may import it, and the build reads it from here."""

__version__ = "0.1.0"
