"""Asset returns that share a factor for the economy, and one for each sector."""

from collections.abc import Iterator, Sequence

import numpy as np
from attrs import field, frozen
from attrs.converters import optional

from credit_oo.core import Floats, InputError, Real, named, to_number, to_share


def loadings(economy: Real, sector: Real) -> tuple[Real, Real, Real]:
    """A return's loadings on the economy, its sector and its own noise.

    The economy explains the share `economy` of its variance, and the sector the share `sector` of the rest.
    """
    return np.sqrt(economy), np.sqrt((1 - economy) * sector), np.sqrt((1 - economy) * (1 - sector))


def _to_degrees(value: float | str) -> float:
    if (degrees := to_number(value)) < 1:
        raise InputError(f"must be 1 or more, not {degrees:g}")
    return degrees


@frozen(kw_only=True, field_transformer=named)
class FactorCopula:
    """Returns are normal, or Student's t with `copula_degrees` of freedom, which makes joint defaults likelier."""

    #: Between two names of different sectors.
    asset_correlation: float = field(default=0.2, converter=to_share)
    #: Between two names of one sector. If absent, sectors add nothing.
    sector_correlation: float | None = field(default=None, converter=optional(to_share))
    copula_degrees: float | None = field(default=None, converter=optional(_to_degrees))

    def __attrs_post_init__(self) -> None:
        if self.sector_correlation is not None and self.sector_correlation < self.asset_correlation:
            raise InputError("it cannot be below the asset_correlation", column="sector_correlation")

    def thresholds(self, probabilities: Floats) -> Floats:
        """The levels that a return falls below with these probabilities."""
        from scipy.special import ndtri, stdtrit

        normal: Floats = ndtri(probabilities)
        if self.copula_degrees is None:
            return normal
        return np.where(np.isfinite(normal), stdtrit(self.copula_degrees, probabilities), normal)

    def returns(
        self,
        sectors: Sequence[str | None],
        correlations: Sequence[float | None],
        count: int,
        random: np.random.Generator,
        block: int,
    ) -> Iterator[Floats]:
        """`count` scenarios, by scenario and name, about `block` returns at a time.

        A name's own correlation replaces `asset_correlation` for it. The economy's factor is stratified.
        """
        from scipy.special import ndtri

        common, extra = (
            self.asset_correlation,
            (self.sector_correlation or self.asset_correlation) - self.asset_correlation,
        )
        on_economy, on_sector, on_noise = loadings(
            np.array([common if each is None else each for each in correlations]),
            np.array([extra / (1 - common) if sector and extra else 0.0 for sector in sectors]),
        )
        distinct, places = np.unique([(sector or "").casefold() for sector in sectors], return_inverse=True)
        economy = ndtri((np.arange(count) + random.uniform(1e-9, 1 - 1e-9, count)) / count)
        for shared in np.array_split(economy, min(count, 1 + count * len(sectors) // block)):
            returns = random.standard_normal((len(shared), len(sectors))) * on_noise + shared[:, None] * on_economy
            if extra:
                returns += random.standard_normal((len(shared), len(distinct)))[:, places] * on_sector
            if self.copula_degrees:
                returns /= np.sqrt(random.chisquare(self.copula_degrees, (len(shared), 1)) / self.copula_degrees)
            yield returns
