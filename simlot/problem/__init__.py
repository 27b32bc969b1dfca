"""A scenario prepared once for the engines: its demand, shortage rules and offers."""
