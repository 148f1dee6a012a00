"""The path and timing filters of a screening: a sieve over all pairs, then narrowing."""
