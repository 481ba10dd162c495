"""Index CDS."""

from datetime import date
from statistics import median_high

from attrs import evolve

from credit_oo.market import Market
from credit_oo.portfolio import CDS, Counterparty, Leg, Positive, ProtectionSide, Rate, Term, Trade, terms
from credit_oo.regulation import Position


@terms
class CDSIndex(Trade):
    """Protection on the names of `reference` in equal parts. It is valued on their curves, with no index basis.

    `notional` is that of the names which are left.
    """

    side: ProtectionSide
    notional: Positive
    rate: Rate
    maturity: Term
    reference: tuple[Counterparty, ...]
    start: date | None = None
    short_first_coupon: bool = False

    def _members(self) -> list[CDS]:
        size = self.notional / len(self.reference)
        return [
            CDS(
                side=self.side,
                notional=size,
                rate=self.rate,
                maturity=self.maturity,
                reference=name,
                start=self.start,
                short_first_coupon=self.short_first_coupon,
            )
            for name in self.reference
        ]

    def legs(self, today: date) -> list[Leg]:
        return [leg for member in self._members() for leg in member.legs(today)]

    def positions(self, market: Market) -> list[Position]:
        """It is investment grade if most of its names are."""
        members = [each for member in self._members() for each in member.positions(market)]
        members = [evolve(each, index=True) for each in members]
        factor = median_high(each.supervisory[0] for each in members)
        typical = next(each for each in members if each.supervisory[0] == factor)
        names = "+".join(sorted(name.name for name in self.reference))
        return [evolve(typical, factor=names, notional=self.side.sign * self.notional)]
