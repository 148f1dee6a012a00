"""Covariance remediation: making a given covariance positive semi-definite."""

import numpy as np

from orbsieve.support.arrays import Floats


def remediate(covariances: Floats) -> Floats:
    """The covariances with any negative eigenvalue raised to zero.

    The eigenvalues are those of the correlation matrix, so that neither the choice of units nor
    an in-track sigma of 100 km beside a radial one of 10 m decides what gets changed.
    """
    sigmas = np.sqrt(np.abs(np.diagonal(covariances, axis1=-2, axis2=-1)))
    divisors = np.where(sigmas > 0, sigmas, 1.0)
    values, vectors = np.linalg.eigh(covariances / divisors[..., None] / divisors[..., None, :])
    root: Floats = sigmas[..., None] * vectors * np.sqrt(np.maximum(values, 0))[..., None, :]
    return root @ root.mT
