"""Time partitioning (Federgruen and Tzur, 1999): one frame for three models."""
