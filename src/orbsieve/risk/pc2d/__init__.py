"""The 2-D probability of collision, its maximum, and the tests of its validity."""
