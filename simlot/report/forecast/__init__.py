"""A forecast from sales, as a buyer sees it: its ranges, its words, its plot and its view."""
