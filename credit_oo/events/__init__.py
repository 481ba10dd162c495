"""Default, migration and succession, and what they cost."""

from credit_oo.events.default import Default
from credit_oo.events.ladder import Ladder, migration_ladder
from credit_oo.events.loss import LossFigures, PortfolioLoss, portfolio_loss
from credit_oo.events.migration import RatingMigration, shock_spreads
from credit_oo.events.pnl import EventPnL, event_pnl
from credit_oo.events.succession import Succession
from credit_oo.portfolio.scenario import Event, Outcome, Scenario

__all__ = [
    "Default",
    "Event",
    "EventPnL",
    "Ladder",
    "LossFigures",
    "Outcome",
    "PortfolioLoss",
    "RatingMigration",
    "Scenario",
    "Succession",
    "event_pnl",
    "migration_ladder",
    "portfolio_loss",
    "shock_spreads",
]
