"""A backtest for people to read: frames, words and a plot."""
