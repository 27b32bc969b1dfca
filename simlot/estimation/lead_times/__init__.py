"""Lead-time distributions and supplier scorecards, from the dates of orders and receipts."""
