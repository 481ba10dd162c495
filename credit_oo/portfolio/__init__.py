"""Trades, their legs, and the counterparties, netting sets and books that hold them."""

from credit_oo.portfolio.bond import Bond
from credit_oo.portfolio.book import Book
from credit_oo.portfolio.call import Call
from credit_oo.portfolio.cds import CDS
from credit_oo.portfolio.counterparty import Counterparty
from credit_oo.portfolio.credit_state import CreditState
from credit_oo.portfolio.csa import CSA
from credit_oo.portfolio.funding import FundingPolicy
from credit_oo.portfolio.irs import IRS
from credit_oo.portfolio.legs import (
    Contingent,
    DefaultPayment,
    FixedLeg,
    FloatingLeg,
    Leg,
    ModelLeg,
    OptionLeg,
    Payments,
)
from credit_oo.portfolio.netting_set import NettingSet
from credit_oo.portfolio.settings import Settings
from credit_oo.portfolio.trade import Side, Trade

__all__ = [
    "CDS",
    "CSA",
    "IRS",
    "Bond",
    "Book",
    "Call",
    "Contingent",
    "Counterparty",
    "CreditState",
    "DefaultPayment",
    "FixedLeg",
    "FloatingLeg",
    "FundingPolicy",
    "Leg",
    "ModelLeg",
    "NettingSet",
    "OptionLeg",
    "Payments",
    "Settings",
    "Side",
    "Trade",
]
