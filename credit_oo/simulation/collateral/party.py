"""The two sides of a netting set."""

from enum import IntEnum, auto


class Party(IntEnum):
    """One of the two parties to a netting set. Values are always ours: a positive one is owed to us."""

    #: The counterparty.
    THEM = auto()
    #: Ourselves, whom a simulation or an adjustment calls `own`.
    US = auto()

    @property
    def other(self) -> "Party":
        """The other party to the netting set."""
        return Party.US if self is Party.THEM else Party.THEM
