"""Panels, decks and brackets: what holds the components of free and wall modules."""
