"""No output destroys a user's file: one that was read, a scenario, or a result that was edited."""
