"""Ratings as a Markov chain. McNeil, Frey and Embrechts, sections 10.2 and 10.3.4."""

from credit_oo.ratings.chain import RatingChain, RatingPaths
from credit_oo.ratings.history import RatingEstimate, RatingHistory
from credit_oo.ratings.matrix import TransitionMatrix
from credit_oo.ratings.premia import RiskPremia, fit_risk_premia
from credit_oo.ratings.printed import read_matrix

__all__ = [
    "RatingChain",
    "RatingEstimate",
    "RatingHistory",
    "RatingPaths",
    "RiskPremia",
    "TransitionMatrix",
    "fit_risk_premia",
    "read_matrix",
]
