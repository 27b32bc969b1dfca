"""Quantities under price breaks, minimum order values, closed time and stock bounds."""
