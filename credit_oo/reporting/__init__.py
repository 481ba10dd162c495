"""Results as tables, as CSV files, and as a summary for the terminal."""

from credit_oo.reporting.files import write_measures, write_results, write_risk, write_what_if
from credit_oo.reporting.measures import measure_tables
from credit_oo.reporting.tables import result_tables

__all__ = ["measure_tables", "result_tables", "write_measures", "write_results", "write_risk", "write_what_if"]
