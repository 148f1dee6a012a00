"""Results as the terminal shows them, in 80 columns."""
