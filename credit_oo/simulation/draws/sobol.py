"""Scrambled Sobol points: a low-discrepancy sequence, randomised so that each point is uniform on the unit cube.

The points are made in Gray-code order. They are scrambled by a random linear map of their binary digits, and then by a
digital shift. scipy has the same, but importing ``scipy.stats`` takes longer than most whole runs.

References: Bratley and Fox, "Algorithm 659: implementing Sobol's quasirandom sequence generator" (1988); Matousek,
"On the L2-discrepancy for anchored boxes" (1998).
"""

from functools import cache

import numpy as np

from credit_oo.core import Floats, Ints

#: The binary digits of each coordinate.
BITS = 30
#: An entry for each dimension from the second on: its primitive polynomial, with the coefficients as the bits of an
#: integer, and then its first direction numbers. They are those of Joe and Kuo, "Constructing Sobol sequences with
#: better two-dimensional projections" (2008).
_JOE_KUO = """
3:1 7:1,3 11:1,3,1 13:1,1,1 19:1,1,3,3 25:1,3,5,13 37:1,1,5,5,17 41:1,1,5,5,5 47:1,1,7,11,19 55:1,1,5,1,1
59:1,1,1,3,11 61:1,3,5,5,31 67:1,3,3,9,7,49 91:1,1,1,15,21,21 97:1,3,1,13,27,49 103:1,1,1,15,7,5 109:1,3,1,15,13,25
115:1,1,5,5,19,61 131:1,3,7,11,23,15,103 137:1,3,7,13,13,15,69 143:1,1,3,13,7,35,63 145:1,3,5,9,1,25,53
157:1,3,1,13,9,35,107 167:1,3,1,5,27,61,31 171:1,1,5,11,19,41,61 185:1,3,5,3,3,13,69 191:1,1,7,13,1,19,1
193:1,3,7,5,13,19,59 203:1,1,3,9,25,29,41 211:1,3,5,13,23,1,55 213:1,3,7,3,13,59,17 229:1,3,1,3,5,53,69
239:1,1,5,5,23,33,13 241:1,1,7,7,1,61,123 247:1,1,7,9,13,61,49 253:1,3,3,5,3,55,33 285:1,3,1,15,31,13,49,245
299:1,3,5,15,31,59,63,97 301:1,3,1,11,11,11,77,249 333:1,3,1,11,27,43,71,9 351:1,1,7,15,21,11,81,45
355:1,3,7,3,25,31,65,79 357:1,3,1,1,19,11,3,205 361:1,1,5,9,19,21,29,157 369:1,3,7,11,1,33,89,185
391:1,3,3,3,15,9,79,71 397:1,3,7,11,15,39,119,27 425:1,1,3,1,11,31,97,225 451:1,1,1,3,23,43,57,177
463:1,3,7,7,17,17,37,71 487:1,3,1,5,27,63,123,213 501:1,1,3,5,11,43,53,133 529:1,3,5,5,29,17,47,173,479
539:1,3,3,11,3,1,109,9,69 545:1,1,1,5,17,39,23,5,343 557:1,3,1,5,25,15,31,103,499 563:1,1,1,11,11,17,63,105,183
601:1,1,5,11,9,29,97,231,363 607:1,1,5,15,19,45,41,7,383 617:1,3,7,7,31,19,83,137,221 623:1,1,1,3,23,15,111,223,83
631:1,1,5,13,31,15,55,25,161 637:1,1,3,13,25,47,39,87,257
"""
#: The most dimensions that a point can have, which is 64.
DIMENSIONS = 1 + len(_JOE_KUO.split())


@cache
def _directions(count: int) -> Ints:
    """The first `count` direction numbers of each dimension, as binary fractions of `BITS` digits."""
    rows = [[1] * count]  # the first dimension is van der Corput's sequence
    for entry in _JOE_KUO.split():
        polynomial_text, numbers_text = entry.split(":")
        polynomial = int(polynomial_text)
        numbers = [int(text) for text in numbers_text.split(",")]
        degree = len(numbers)
        # Sobol's recurrence: m(k) = m(k - degree) xor each 2^j m(k - j) whose coefficient in the polynomial is 1.
        while len(numbers) < count:
            number = numbers[-degree]
            for lag in range(1, degree + 1):
                if (polynomial >> (degree - lag)) & 1:
                    number ^= numbers[-lag] << lag
            numbers.append(number)
        rows.append(numbers[:count])
    return np.array(rows, np.int64) << (BITS - 1 - np.arange(count))


def sobol(dimensions: int, size: int, random: np.random.Generator | None) -> Floats:
    """The first `size` Sobol points, by dimension and point. Each is in the middle of its cell, so that none is 0.

    `random` draws their scramble and their shift. With `None`, they are the plain sequence.
    """
    directions = _directions(max(size - 1, 1).bit_length())[:dimensions]
    points = np.zeros((dimensions, 1), np.int64)
    if random:
        # Each digit is kept, and also flips a random choice of the digits after it. That map is linear, so it is
        # enough to apply it to the direction numbers.
        digits = 1 << np.arange(BITS)
        flips = digits | random.integers(0, digits, (dimensions, 1, BITS))
        directions = np.bitwise_xor.reduce(np.where(directions[..., None] & digits, flips, 0), axis=-1)
        points = random.integers(0, 1 << BITS, (dimensions, 1))  # the digital shift, which is the first point
    # In Gray-code order, each direction number doubles the points: those so far, reversed, and xored with it.
    for direction in directions.T:
        points = np.hstack((points, points[:, ::-1] ^ direction[:, None]))
    return (points[:, :size] + 0.5) / (1 << BITS)
