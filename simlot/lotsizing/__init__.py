"""Quantities and suppliers, with each lead time taken as certain."""
