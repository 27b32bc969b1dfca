"""The plots of a result, a simulation and a sensitivity study."""
