"""Work that takes several solves: the whole run, sensitivity, the papers' tables."""
