"""What to type into an ERP, and what it then costs."""
