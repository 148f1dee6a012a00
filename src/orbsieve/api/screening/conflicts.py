"""Options that another makes void or cuts short, which would otherwise pass in silence."""

from collections.abc import Iterator, Mapping
from typing import Any

from orbsieve.api.arguments import DEFAULT_THRESHOLD_KM


def conflicts(options: Mapping[str, Any], reach_km: float) -> Iterator[str]:
    """For the arguments of `screen` by name, and the greatest distance that is screened."""
    has_volume = options["volume"] is not None
    if has_volume and options["threshold_km"] != DEFAULT_THRESHOLD_KM:
        yield "--volume takes the place of --threshold; --max-miss cuts by distance"
    max_miss_km, is_by_distance = options["max_miss_km"], options["screen_pc"] is None
    if is_by_distance and max_miss_km is not None and max_miss_km > reach_km:
        limit, flag = ("volume", "--volume") if has_volume else ("threshold", "--threshold")
        yield (
            f"--max-miss {max_miss_km:g} is cut short by the {limit}: nothing beyond "
            f"{reach_km:.4g} km is screened; {flag} widens the search"
        )
