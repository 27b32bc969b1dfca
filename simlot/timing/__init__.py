"""Planned lead times and safety stock: rules, genetic search, exact method, joint search."""
