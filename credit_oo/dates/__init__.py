"""Calendars, day counts, schedules and index conventions."""

from credit_oo.dates.calendars import BusinessDay, Calendar
from credit_oo.dates.day_counts import DayCount
from credit_oo.dates.fx import forward_date, joint_calendar, spot_date
from credit_oo.dates.indices import INDICES, Index
from credit_oo.dates.notes import note_schedule
from credit_oo.dates.rolls import Roll
from credit_oo.dates.schedules import Schedule, roll_back
from credit_oo.dates.tenors import Tenor, end_of

__all__ = [
    "INDICES",
    "BusinessDay",
    "Calendar",
    "DayCount",
    "Index",
    "Roll",
    "Schedule",
    "Tenor",
    "end_of",
    "forward_date",
    "joint_calendar",
    "note_schedule",
    "roll_back",
    "spot_date",
]
