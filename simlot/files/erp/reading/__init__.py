"""Raw exports, in any ERP's spelling, as facts about items."""
