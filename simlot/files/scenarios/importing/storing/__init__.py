"""An import written to disk, and taken back. Start at `saving.py`."""
