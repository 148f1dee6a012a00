"""Which records are one object: a shared label is a claim, checked against names and states."""
