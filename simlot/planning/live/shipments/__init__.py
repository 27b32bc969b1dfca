"""Which periods and suppliers get a shipment."""
