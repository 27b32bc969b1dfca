"""What following simlot costs beside following MRP, replanned each period on the same draws."""
