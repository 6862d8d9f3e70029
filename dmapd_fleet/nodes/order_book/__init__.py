"""The order book of a warehouse, which serves customers' orders and is a client of the modules.

It follows the import rule in the docstring of `dmapd_fleet.nodes`.
"""
