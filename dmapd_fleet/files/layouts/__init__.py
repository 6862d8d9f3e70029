"""Reads lane graphs in the formats of LIF, Nav2's route server, Open-RMF and openTCS.

Each format's module makes a `Layout`. `reader.py` chooses among them, and `site.py` makes a site.
"""
