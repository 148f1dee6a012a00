"""An object with several records: which of them is in force when."""
