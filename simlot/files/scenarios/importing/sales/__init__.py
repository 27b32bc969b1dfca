"""What an import takes from sales: forecasts, customer orders and successors."""
