"""The token, route search, visiting order, and the board on which strategies work."""
