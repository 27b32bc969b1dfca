"""Users' files: tables, an ERP's exports, scenarios, results and the guard on outputs."""
