"""States and covariances between the times of an ephemeris."""
