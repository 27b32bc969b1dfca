"""The scenario, its laws and calendar, the plan, the result and the errors."""
