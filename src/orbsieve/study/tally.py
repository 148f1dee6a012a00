"""Running totals over more pairs than memory could hold."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from orbsieve.support.arrays import Bools, Floats

PERCENTILES = {"p50": 0.5, "p90": 0.9, "p99": 0.99, "p99.9": 0.999}


@dataclass
class Score:
    """A filter's verdicts against the truth, and the rates of section 5.1."""

    pairs: int = 0
    true_positives: int = 0
    false_positives: int = 0
    false_negatives: int = 0

    def add(self, kept: Bools, positive: Bools, pairs: int) -> None:
        """Count `pairs` more; those of them that the arrays leave out are true negatives."""
        self.pairs += int(pairs)
        self.true_positives += int(np.count_nonzero(kept & positive))
        self.false_positives += int(np.count_nonzero(kept & ~positive))
        self.false_negatives += int(np.count_nonzero(~kept & positive))

    def summary(self) -> dict[str, Any]:
        """A rate is None where there is nothing to divide by."""
        removed = self.pairs - self.true_positives - self.false_positives
        return {
            **vars(self),
            "rho_fp": _ratio(self.false_positives, self.true_positives),
            "rho_fn": _ratio(self.false_negatives, self.true_positives),
            "eta": _ratio(removed, self.pairs),
        }


class Histogram:
    """Signed errors, rounded to a step. The outermost bins take in all that lies beyond them."""

    HALF = 20_000

    def __init__(self, step: float) -> None:
        self.step, self.largest = step, 0.0
        self.values = step * np.arange(-self.HALF, self.HALF + 1)
        self.counts = np.zeros(len(self.values), np.int64)

    def add(self, errors: Floats) -> "Histogram":
        """Count those that are finite."""
        errors = errors[np.isfinite(errors)]
        bins = np.rint(errors / self.step).clip(-self.HALF, self.HALF).astype(np.int64) + self.HALF
        self.counts += np.bincount(bins, minlength=len(self.counts))
        self.largest = max(self.largest, float(abs(errors).max(initial=0.0)))
        return self

    def summary(self, within: float | None = None) -> dict[str, Any]:
        """The mean of the errors, percentiles of their sizes, and the share within one size."""
        total = int(self.counts.sum())
        by_size = np.bincount(abs(np.arange(-self.HALF, self.HALF + 1)), self.counts).cumsum()

        def size(share: float) -> float:
            steps = int(np.searchsorted(by_size, share * total))
            return round(steps * self.step, 9) if steps < self.HALF else self.largest

        sizes = {name: size(share) for name, share in PERCENTILES.items()} | {"max": self.largest}
        if within is not None:
            sizes[f"within_{within:g}"] = self.counts[abs(self.values) <= within].sum() / max(
                total, 1
            )
        return {
            "count": total,
            "mean": _ratio(float(self.counts @ self.values), total),
            **(sizes if total else dict.fromkeys(sizes)),
        }


def _ratio(part: float, whole: float) -> float | None:
    return float(part / whole) if whole else None
