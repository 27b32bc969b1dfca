"""Suppliers' and items' terms: prices by quantity, currencies, closed time and stock bounds."""
