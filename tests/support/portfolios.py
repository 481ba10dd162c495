"""Invented netting sets that the tests share."""

import random
from datetime import timedelta

from credit_oo import CDS, IRS, Bond, Call, NettingSet
from credit_oo.dates.calendars import TARGET
from tests.support.markets import ACME, RISKY, TODAY


def swaps(count, seed=1, indices=("EUR-EURIBOR-6M", "EUR-ESTR"), longest=3650):
    """Seasoned and forward swaps, with payments on arbitrary days."""
    draw = random.Random(seed)
    return [
        IRS(
            id=f"swap-{seed}-{number}",
            side=draw.choice(["pay", "receive"]),
            notional=draw.choice([5e6, 1e7, 2e7]),
            rate=draw.gauss(0.027, 0.004),
            start=TARGET.advance(TODAY + timedelta(draw.randint(-300, 60)), 0),
            maturity=TODAY + timedelta(draw.randint(200, longest)),
            index=draw.choice(indices),
            spread=draw.choice([0, 0.002]),
        )
        for number in range(count)
    ]


MIXED = NettingSet(
    "MIXED",
    ACME,
    [
        IRS(id="term", side="pay", notional=2e7, rate=0.024, start="2025-01-20", maturity="3Y", index="EUR-EURIBOR-6M"),
        IRS(id="ois", side="receive", notional=8e6, rate=0.023, start="2024-11-04", maturity="3Y", index="EUR-ESTR"),
        CDS(id="cds", side="sell", notional=3e6, rate=0.05, maturity="2Y", reference=RISKY),
        Bond(id="bond", side="buy", notional=4e5, rate=0.07, maturity="2027-10-01", reference=RISKY),
        Bond(id="rt", side="sell", notional=2e5, rate=0.03, maturity="2Y", reference=RISKY, recovery_model="treasury"),
        Bond(
            id="frn",
            side="buy",
            notional=1e5,
            maturity="2027-09-15",
            index="EUR-EURIBOR-6M",
            reference=RISKY,
            recovery_model="market",
        ),
        Call(id="long", side="buy", notional=1e4, maturity="2027-12-15", reference="XYZ", strike=105),
        Call(id="short", side="sell", notional=3e4, maturity="2027-03-10", reference="UVW", strike=38),
    ],
)
