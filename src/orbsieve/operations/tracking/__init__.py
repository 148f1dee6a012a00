"""The event store: what each screening and CDM said, and what follows from them all."""
