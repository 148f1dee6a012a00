"""Small linear least-squares problems, solved in place by the normal equations."""

import math

from orbsieve.kernels.jit import kernel, routine, summing
from orbsieve.support.arrays import Floats

MAX_TERMS = 7
_LEAST_DAMPING = 1e-12  # keeps a term that vanishes at every sample from being divided by zero


@kernel
def regress(
    rows: Floats, samples: int, terms: int, free: int, damping: float, gram: Floats
) -> float:
    """Fit `rows[terms]` by the rows before it, and return the largest residual.

    The coefficients are left in `gram[terms]`. All but the first `free` are damped towards zero,
    for arcs too short to tell their terms apart.
    """
    for a in range(terms + 1):
        for b in range(min(a + 1, terms)):
            gram[a, b] = _product(rows, a, b, samples)
    for a in range(terms):
        gram[a, a] += samples * (_LEAST_DAMPING if a < free else damping)
    _solve(gram, terms)

    for a in range(terms):
        coefficient = gram[terms, a]
        for k in range(samples):
            rows[terms, k] -= coefficient * rows[a, k]
    return largest(rows, terms, samples)


@routine
def largest(rows: Floats, row: int, samples: int) -> float:
    """The greatest magnitude in a row, or NaN if the row is not all finite."""
    worst = 0.0
    for k in range(samples):
        worst = max(worst, abs(rows[row, k]))
    return worst + 0.0 * _product(rows, row, row, samples)


@summing
def _product(rows: Floats, a: int, b: int, samples: int) -> float:
    total = 0.0
    for k in range(samples):
        total += rows[a, k] * rows[b, k]
    return total


@kernel
def _solve(gram: Floats, terms: int) -> None:
    """Cholesky's method. Row `terms`, the right-hand side, is eliminated with the others."""
    for b in range(terms):
        for a in range(b, terms + 1):
            rest = gram[a, b]
            for k in range(b):
                rest -= gram[a, k] * gram[b, k]
            gram[a, b] = 1 / math.sqrt(rest) if a == b else rest * gram[b, b]
    for b in range(terms - 1, -1, -1):
        rest = gram[terms, b]
        for a in range(b + 1, terms):
            rest -= gram[a, b] * gram[terms, a]
        gram[terms, b] = rest * gram[b, b]
