"""Results as tables, as files, as an HTML report and as a summary for the terminal.

`contents` turns the results of any command into tables. `files` writes those safely into a folder, `page` lays them
out as the report, and `summary` prints them. Importing this package registers how results show themselves.
"""

from credit_oo._presentation import register_presenter
from credit_oo.reporting.files import write_results
from credit_oo.reporting.presenter import ReportPresenter

# isort: split
# For the other packages of credit_oo. These names are not public, and may change in any release.
from credit_oo.reporting.contents import CommandResults as CommandResults, Contents as Contents
from credit_oo.reporting.csv_file import is_ascii as is_ascii
from credit_oo.reporting.files import Written as Written, check_out as check_out, write_contents as write_contents
from credit_oo.reporting.folder import (
    create_file as create_file,
    create_folder as create_folder,
    replace_files as replace_files,
)
from credit_oo.reporting.formats import counted as counted
from credit_oo.reporting.record import Invocation as Invocation
from credit_oo.reporting.summary import (
    plain as plain,
    print_measures as print_measures,
    print_risk as print_risk,
    print_summary as print_summary,
    print_what_if as print_what_if,
)
from credit_oo.reporting.warning_list import shortlist as shortlist

__all__ = ["write_results"]
register_presenter(ReportPresenter())
