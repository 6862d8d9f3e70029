"""The store: all that a running fleet must not lose in a restart, and the feed of its changes.

`durable` wraps the coordinator and has `store` write each change before it is acknowledged. The
store runs the same SQL on either kind of `Database`: an SQLite `state_file`, or `postgresql`, which
several token servers can share. `upkeep` and `postgresql_upkeep` back each kind up and restore it.
This package may import `core` and the rest of `files`.
"""
