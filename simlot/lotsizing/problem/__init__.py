"""One stock point as arrays: made from a scenario, split into groups, and priced as a result."""
