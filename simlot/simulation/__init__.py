"""Replaying plans under sampled lead times."""
