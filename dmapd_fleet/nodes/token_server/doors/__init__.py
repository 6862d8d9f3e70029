"""Connects the coordinator to the site's doors and lifts, with a module for each way to reach them.

It follows the import rule in the docstring of `dmapd_fleet.nodes`.
"""
