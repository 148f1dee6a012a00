"""The hard-body radii that make sense, in a message or anywhere else."""

MIN_RADIUS_M = 0.001
MAX_RADIUS_M = 100_000.0  # the longest tether flown reached 32 km


def radius_fault(radius_m: float) -> str | None:
    """What is wrong with a radius, if anything."""
    if MIN_RADIUS_M <= radius_m <= MAX_RADIUS_M:
        return None
    return f"must be from {MIN_RADIUS_M:g} to {MAX_RADIUS_M:,g} metres, not {radius_m:g}"
