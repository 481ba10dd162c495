"""The tools that every layer uses: errors, field converters, dispatch, root finders and containers. No finance."""

# isort: split
# For the other packages of credit_oo. These names are not public, and may change in any release.
from credit_oo.core import limits as limits
from credit_oo.core.arrays import (
    Dates as Dates,
    Floats as Floats,
    Ints as Ints,
    ReadOnlyArrays as ReadOnlyArrays,
    Real as Real,
    lock_arrays as lock_arrays,
    read_only as read_only,
    to_dates as to_dates,
    to_floats as to_floats,
    to_real as to_real,
    to_time as to_time,
)
from credit_oo.core.containers import FrozenMap as FrozenMap, Table as Table, printable as printable, to_map as to_map
from credit_oo.core.date_text import (
    DAY_FIRST as DAY_FIRST,
    MONTH_FIRST as MONTH_FIRST,
    order_shown as order_shown,
    read_date as read_date,
)
from credit_oo.core.decay import (
    mean_decay as mean_decay,
    mean_loading as mean_loading,
    mean_reciprocal as mean_reciprocal,
    mean_square_loading as mean_square_loading,
    rising_decay as rising_decay,
)
from credit_oo.core.errors import (
    Fault as Fault,
    Faults as Faults,
    InputError as InputError,
    hint as hint,
    nearest as nearest,
)
from credit_oo.core.fields import (
    Keyword as Keyword,
    Record as Record,
    bare_means as bare_means,
    named as named,
    not_negative as not_negative,
    positive as positive,
    replaced as replaced,
    to_count as to_count,
    to_currency as to_currency,
    to_date as to_date,
    to_flag as to_flag,
    to_not_negative as to_not_negative,
    to_number as to_number,
    to_positive as to_positive,
    to_price as to_price,
    to_quantile as to_quantile,
    to_rate as to_rate,
    to_ratio as to_ratio,
    to_recovery as to_recovery,
    to_share as to_share,
    to_share_rate as to_share_rate,
    to_text as to_text,
    to_years as to_years,
)
from credit_oo.core.normal import (
    normal_cdf as normal_cdf,
    normal_quantile as normal_quantile,
    normals_from as normals_from,
)
from credit_oo.core.numerals import CURRENCY as CURRENCY, UNITS as UNITS, Numeral as Numeral, to_numeral as to_numeral
from credit_oo.core.roots import (
    NoRootError as NoRootError,
    nearest_to_zero as nearest_to_zero,
    solve_from as solve_from,
    solve_rising as solve_rising,
)
from credit_oo.core.visitor import Node as Node, Progress as Progress, Visitor as Visitor, silent as silent
from credit_oo.core.words import keyword as keyword, snake_case as snake_case, squash as squash, tidy as tidy
