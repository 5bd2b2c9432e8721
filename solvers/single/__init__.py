"""Solve the model of one batch sequence, and verify what comes back."""
