"""Where covariances come from, and how a faulty one is made usable."""
