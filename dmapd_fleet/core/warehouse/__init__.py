"""The order book of a warehouse, which splits customers' orders into parts for its modules.

Like the coordinator, it has no clock, socket, thread or file. A customer's request changes only the
book's own record, so it is applied whole or not at all. `outbox` then brings each module's order
into line with that record, one idempotent request at a time. A module sees ordinary orders.

`book` ties the pieces together. This package may import `core.model`, and the coordinator's checks,
idempotency, archive, feed and opening hours.
"""
