"""What an import takes from the history and the stock. Start at `sourcing.py`."""
