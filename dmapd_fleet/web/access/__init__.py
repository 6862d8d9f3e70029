"""Who may use the gateway: tokens, sign-in through a company's provider, roles and the access log.

It follows the import rule in the docstring of `dmapd_fleet.web`.
"""
