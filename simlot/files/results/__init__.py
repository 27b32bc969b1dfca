"""What commands write, and read again: orders, plans, fitted distributions and checkpoints."""
