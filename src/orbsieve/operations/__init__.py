"""What an operator does with events: follow them from day to day, and avoid them."""
