"""The token, route search and visiting order: what strategies plan with."""
