"""Scenario files, tables, purchase history and exports."""
