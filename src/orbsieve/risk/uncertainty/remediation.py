"""Making a given covariance usable: no negative variance, and a velocity part."""

import numpy as np

from orbsieve.earth.constants import MU_KM3_S2
from orbsieve.support.arrays import Floats


def square_root(covariances: Floats) -> Floats:
    """L such that L Lᵀ is the covariance, with any negative eigenvalue raised to zero.

    The eigenvalues are those of the correlation matrix, so that neither the choice of units nor
    an in-track sigma of 100 km beside a radial one of 10 m decides what gets changed.
    """
    sigmas = np.sqrt(np.abs(np.diagonal(covariances, axis1=-2, axis2=-1)))
    divisors = np.where(sigmas > 0, sigmas, 1.0)
    values, vectors = np.linalg.eigh(covariances / divisors[..., None] / divisors[..., None, :])
    root: Floats = sigmas[..., None] * vectors * np.sqrt(np.maximum(values, 0))[..., None, :]
    return root


def remediate(covariances: Floats) -> Floats:
    """The positive semi-definite covariances that `square_root` stands for."""
    root = square_root(covariances)
    return root @ root.swapaxes(-1, -2)


def state_root(state: Floats, covariance: Floats) -> Floats:
    """A square root, with six rows, of one state's covariance along the same axes.

    A covariance of the position alone gets the velocity error that keeps the orbit's period:
    an error along the path is then a lead or a lag on the same orbit.
    """
    if covariance[3:].any():
        return square_root(covariance)
    position, velocity = state[:3], state[3:]
    speed = np.linalg.norm(velocity)
    heading = velocity / speed
    gravity = -MU_KM3_S2 * position / np.linalg.norm(position) ** 3
    turning = np.outer(gravity - (gravity @ heading) * heading, heading)
    root = square_root(covariance[:3, :3])
    return np.vstack([root, (turning + np.outer(heading, gravity)) / speed @ root])
