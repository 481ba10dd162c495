"""Which warnings to show, where there is no room for all."""

import re
from collections import Counter
from collections.abc import Sequence

from credit_oo.core import Fault

#: What differs between warnings of one kind: quoted text, and words with a digit in them.
_PARTICULARS = re.compile(r"(?<!\w)'[^']*'|\S*\d\S*")


def shortlist(warnings: Sequence[Fault], most: int) -> list[Fault]:
    """The first few warnings of each kind, in their own order, so that a common kind cannot hide a rare one.

    There are `most` of them at most, unless there are more kinds than that: the first of each kind is always there.
    """
    count_by_kind = Counter[tuple[str | None, str | None, str]]()
    rank_in_kind = []
    for warning in warnings:
        kind = (warning.table, warning.column, _PARTICULARS.sub("", warning.cause))
        rank_in_kind.append(count_by_kind[kind])
        count_by_kind[kind] += 1
    by_rank = sorted(range(len(warnings)), key=rank_in_kind.__getitem__)
    return [warnings[index] for index in sorted(by_rank[: max(most, len(count_by_kind))])]
