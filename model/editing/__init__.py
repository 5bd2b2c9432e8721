"""A user's edits: load them, apply them, and hold a solution to the edited model."""
