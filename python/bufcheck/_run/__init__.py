"""Running other people's code, and telling what became of it."""
