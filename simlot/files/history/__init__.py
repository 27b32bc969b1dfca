"""Lead-time laws from a purchase history."""
