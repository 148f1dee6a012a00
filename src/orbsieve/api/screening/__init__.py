"""What `screen` and `Screener` are made of: their settings, the run, and its result."""
