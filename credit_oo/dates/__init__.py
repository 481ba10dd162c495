"""Calendars, day counts, schedules and index conventions."""

from credit_oo.dates.calendars import Calendar
from credit_oo.dates.day_counts import DayCount
from credit_oo.dates.indices import INDICES, Index
from credit_oo.dates.schedules import Schedule, roll_back
from credit_oo.dates.tenors import Tenor, end_of

__all__ = ["INDICES", "Calendar", "DayCount", "Index", "Schedule", "Tenor", "end_of", "roll_back"]
