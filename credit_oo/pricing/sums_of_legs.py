"""The built-in rules that value a trade as the sum of its legs. A batch may value those legs in the rule's place."""

from credit_oo.pricing.coupons.bonds import price_bond
from credit_oo.pricing.coupons.swaps import price_swap
from credit_oo.pricing.credit.cds import price_cds
from credit_oo.pricing.pricer import price_legs

SUMS_OF_LEGS = (price_legs, price_swap, price_cds, price_bond)
