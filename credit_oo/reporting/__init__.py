"""Results as tables, as CSV files, and as a summary for the terminal."""

from credit_oo.reporting.files import write_results
from credit_oo.reporting.tables import result_tables

__all__ = ["result_tables", "write_results"]
