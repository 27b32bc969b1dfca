"""Live planning where unmet demand is lost.

The planner's smooth cost takes shortages to wait. So what is sure to be lost is first taken off the
need, and today's order is then set on sampled futures in which sales are lost.
"""
