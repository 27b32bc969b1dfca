"""The search over the warehouse's deliveries, and its lower bounds."""
