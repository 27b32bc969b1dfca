"""What commands write: orders, fitted laws and the means to resume, whole or not at all."""
