"""The fixed days on which paths are built. They do not depend on the book or on the exposure dates."""

WIDEST_STEP = 32
#: Some 89 years: days then fit in 15 bits, which netting relies on.
LAST_DAY = 2**15 - 1


def step_after(day: int, per_doubling: int = 16, widest: int = WIDEST_STEP) -> int:
    """Steps start at a day, and double in length each time that the day does."""
    return min(widest, max(1, (1 << day.bit_length()) // (2 * per_doubling)))


def node_before(day: int) -> int:
    """The last lattice day on or before `day`."""
    return day - day % step_after(day)


def nodes(first: int, last: int, per_doubling: int = 16, widest: int = WIDEST_STEP) -> list[int]:
    """The lattice days from the node `first`, up to but not including `last`."""
    days = []
    while first < last:
        days.append(first)
        first += step_after(first, per_doubling, widest)
    return days
