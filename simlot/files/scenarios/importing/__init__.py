"""A scenario made from an ERP's exports, and kept up to date with later ones."""
