"""Suppliers' terms as tables hold them."""
