"""A plan of avoidance in words and in pictures."""
