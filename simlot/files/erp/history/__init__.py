"""A purchase history read into arrays, and the account of a fit to it."""
