"""The relative state of two uncertain orbits, as the Gaussian that is right where they meet.

At each time both orbits are linearised about the *peak overlap point*: the likeliest errors that
put the two objects in the same place (Hall, "Expected collision rates for tracked satellites",
2021). It is found by Gauss–Newton steps, for many times at once.
"""

from typing import NamedTuple

import numpy as np

from orbsieve.risk.pc3d.orbit import UncertainOrbit
from orbsieve.support.arrays import Bools, Floats, Ints

MAX_STEPS = 20
FIRST_STEPS = 4  # errors that are huge may still shrink during these, as the curve is found
HUGE_SIGMAS = 100.0  # such a time has no probability, and is not waited for
SETTLED = 1e-2  # a step below this share of the errors, or of one sigma, ends the search
ROUNDING = 1e-14  # of the largest variance: a floor below this would be lost
FAR_KM = 1e9  # stands for errors so large that the orbit is no ellipse


class Overlap(NamedTuple):
    """By time. Vectors are along the principal axes of the position, the narrowest first."""

    times_s: Floats
    position_km: Floats
    sigmas_km: Floats
    velocity_km_s: Floats  # the mean, given that the relative position is zero
    velocity_gain: Floats  # what a relative position adds to that mean
    velocity_covariance: Floats  # what is left when the position is given
    settled: Bools

    def take(self, rows: Bools | Ints | slice) -> "Overlap":
        return Overlap._make(column[rows] for column in self)

    def joined(self, other: "Overlap") -> "Overlap":
        both = Overlap._make(np.concatenate(columns) for columns in zip(self, other, strict=True))
        return both.take(np.argsort(both.times_s))


def overlap_at(
    first: UncertainOrbit, second: UncertainOrbit, times_s: Floats, floor_km: float
) -> Overlap:
    """`floor_km` is added to every sigma in quadrature, so that none is zero."""
    split = first.root.shape[1]
    errors = np.zeros((len(times_s), split + second.root.shape[1]))
    abandoned = np.zeros(len(times_s), dtype=bool)
    for count in range(MAX_STEPS):
        state_1, slopes_1 = first.linearised(errors[:, :split], times_s)
        state_2, slopes_2 = second.linearised(errors[:, split:], times_s)
        slopes = np.concatenate([-slopes_1, slopes_2], axis=2)
        mean = state_2 - state_1 - np.matvec(slopes, errors)
        lost = ~((np.abs(mean) < FAR_KM).all(axis=1) & (np.abs(slopes) < FAR_KM).all(axis=(1, 2)))
        mean[lost], slopes[lost] = FAR_KM, 0.0
        covariance = slopes @ slopes.mT
        spread = np.einsum("nii->n", covariance[:, :3, :3])
        covariance[:, :3, :3] += (floor_km**2 + ROUNDING * spread)[:, None, None] * np.eye(3)
        pull = np.linalg.solve(covariance[:, :3, :3], mean[:, :3, None])[..., 0]
        previous, errors = errors, -np.vecmat(pull, slopes[:, :3])
        size, step = np.linalg.norm([errors, errors - previous], axis=2)
        settled = step < SETTLED * np.maximum(size, 1)
        if count >= FIRST_STEPS:
            abandoned |= size > HUGE_SIGMAS
        if (settled | abandoned).all():
            break
    return _in_principal_axes(times_s, mean, covariance, settled, floor_km)


def _in_principal_axes(
    times_s: Floats, mean: Floats, covariance: Floats, settled: Bools, floor_km: float
) -> Overlap:
    variances, axes = np.linalg.eigh(covariance[:, :3, :3])
    variances = np.maximum(variances, floor_km**2)
    position, velocity = np.vecmat(mean[:, :3], axes), np.vecmat(mean[:, 3:], axes)
    coupling = axes.mT @ covariance[:, 3:, :3] @ axes
    gain = coupling / variances[:, None, :]
    return Overlap(
        times_s,
        position,
        np.sqrt(variances),
        velocity - np.matvec(gain, position),
        gain,
        axes.mT @ covariance[:, 3:, 3:] @ axes - gain @ coupling.mT,
        settled,
    )
