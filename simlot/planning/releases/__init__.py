"""Releases and safety stock for given lots: the rules, the genetic searches, the exact method."""
