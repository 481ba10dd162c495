"""Phrases that warnings share."""

from collections.abc import Sequence

#: A warning names so many things, and counts the rest.
_MOST_NAMED = 6


def listed(names: Sequence[str]) -> str:
    """Names as a sentence lists them: "A, B and C". A long list ends in a count, such as "and 94 more"."""
    if len(names) > _MOST_NAMED:
        return f"{', '.join(names[:_MOST_NAMED])} and {len(names) - _MOST_NAMED:,} more"
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else names[0]
