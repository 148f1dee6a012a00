"""Screening volumes: boxes and ellipsoids that turn with an object's own axes."""
