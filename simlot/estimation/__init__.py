"""Lead-time distributions and demand forecasts: arrays in, model objects out, and no files."""
