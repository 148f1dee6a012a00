"""The objects that the user cares for: the files that name them, and doubts about them."""
