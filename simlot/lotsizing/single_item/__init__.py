"""One item at a time: the exact programmes, and the planners' rules."""
