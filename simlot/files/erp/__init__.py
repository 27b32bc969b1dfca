"""What an ERP writes: purchase history, stock, forecasts, sales and MRP settings."""
