"""The 3-D probability of collision, for slow and curvilinear encounters."""
