"""How the treasury charges for funding, and the choices in the nonlinear value."""

from credit_oo.core import InputError, Keyword
from credit_oo.portfolio.parties.counterparty import Counterparty


class FundingPolicy(Keyword):
    """Under the last two, the funding spreads are liquidity bases on top of credit spreads (Brigo)."""

    #: The spreads are all-in.
    SPREADS = "spreads"
    #: External funding benefit: cash is lent to a funder, at the funder's credit spread.
    EFB = "efb"
    #: Reduced borrowing benefit: cash repays our own debt, and saves our credit spread.
    RBB = "rbb"


class CloseOut(Keyword):
    """What a netting set is settled at on a default: its value with no adjustment, or with all of them."""

    RISK_FREE = "risk_free"
    REPLACEMENT = "replacement"


class HedgeFunding(Keyword):
    """Whether a hedge in stocks funds itself, or goes through the cash account."""

    REPO = "repo"
    TREASURY = "treasury"


class Solver(Keyword):
    FINITE_DIFFERENCES = "finite_differences"
    REGRESSION = "regression"


def check_funder(policy: FundingPolicy, funder: Counterparty | None) -> None:
    if (policy is FundingPolicy.EFB) != (funder is not None):
        raise InputError("the efb policy needs a funder, and no other has one", column="funder")
