"""The default method for items that share order costs or capacity."""
