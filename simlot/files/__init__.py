"""Users' files: tables, scenarios, plans, purchase history, exports and the guard on outputs."""
