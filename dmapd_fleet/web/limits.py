"""The limits on what a client may ask. docs/reference/http-conventions.md repeats them."""

DEFAULT_PORT = 8080
MAX_BODY = 1 << 20
"""The largest body of a request, in bytes."""
MAX_SHEET = 32 << 20
"""The largest body, in bytes, whose media type is one of `SHEET_TYPES`."""
CSV, XLSX = "text/csv", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
SHEET_TYPES = CSV, XLSX
BODY_SECONDS = 20.0
"""A client has this many seconds to send each `MAX_BODY` bytes of a body."""
BURST = 5_000
"""The number of requests that one address may make in a burst."""
RATE = 500.0
"""The number of requests a second that one address may keep up after its burst."""
MAX_CELLS = 10_000
"""The most cells that one request may close or open."""
MAX_STREAMS = 64
"""The most event streams that may be open at once, over all clients."""
EVENT_BYTES = 32 << 20
"""The bytes of recent events that are kept for clients that resume a stream."""
