"""From an ERP's raw exports to a live scenario, and from one week's to the next."""
