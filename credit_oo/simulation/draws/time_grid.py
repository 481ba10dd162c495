"""The time grid: the fixed days, called nodes, on which paths are built.

Steps are 1 day long up to day 32, then 2 days up to day 64, and so on until they are 32 days long, from day 512. Each
is a power of two that divides its first day, so a Brownian bridge reaches every node by halving.

The grid depends on neither the book nor the exposure dates. That is why a netting set sees the same paths whatever
else is simulated. A day between two nodes is reached by one short step from the node before it.
"""

#: The longest step, in days.
WIDEST_STEP = 32
#: The last day that can be simulated, some 89 years away. Days then fit in 15 bits, which netting relies on.
LAST_DAY = 2**15 - 1


def step_after(day: int, per_doubling: int = 16, widest: int = WIDEST_STEP) -> int:
    """The length in days of the step that `day` lies in.

    There are `per_doubling` steps from each power of two to the next, but none is under a day or over `widest`.
    """
    next_power_of_two = 1 << day.bit_length()
    return min(widest, max(1, next_power_of_two // (2 * per_doubling)))


def node_before(day: int) -> int:
    """The last node on or before `day`."""
    return day - day % step_after(day)


def nodes(first: int, last: int, per_doubling: int = 16, widest: int = WIDEST_STEP) -> list[int]:
    """The nodes from the node `first`, up to but not including `last`. The other arguments are `step_after`'s."""
    days = []
    day = first
    while day < last:
        days.append(day)
        day += step_after(day, per_doubling, widest)
    return days
