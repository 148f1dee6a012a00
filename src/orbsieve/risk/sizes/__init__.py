"""Hard-body radii: the files that give them, and the radius of each object."""
