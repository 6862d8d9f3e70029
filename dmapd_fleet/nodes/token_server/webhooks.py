"""Posts the feed's events to webhooks, signed as the Standard Webhooks specification says."""

from __future__ import annotations

import base64
import hmac
import json
import threading
import time
from collections import deque
from collections.abc import Callable, Mapping
from fnmatch import fnmatchcase
from typing import TYPE_CHECKING, Any

from dmapd_fleet.core.model.feed_event import FLEET_RESTORED, FeedEvent
from dmapd_fleet.files.state.durable_orders import Durable
from dmapd_fleet.files.state.store import CorruptRecord, reading
from dmapd_fleet.files.webhooks import Webhook

if TYPE_CHECKING:
    import httpx

_BATCH = 100
"""The events that are read from the store at a time for one webhook."""
_SAVE_EVERY = 1.0
"""How far a webhook has come is stored at this interval in seconds."""
_TIMEOUT = 15.0
_FIRST_WAIT, _LONGEST_WAIT = 0.5, 60.0
"""The seconds before a retry double from the first of these to the second."""


class Sender:
    """Posts one webhook's events in order, on a thread, and retries each until it is taken."""

    def __init__(self, webhook: Webhook, sent: int) -> None:
        self.sent = sent
        """The number of the last event that was taken, or passed over for its type."""
        self.queue: deque[FeedEvent] = deque()
        self.failure = ""
        """Why the last attempt failed, or an empty string if it did not."""
        self._webhook = webhook
        self._closing = threading.Event()
        threading.Thread(target=self._run, name="webhook", daemon=True).start()

    def close(self) -> None:
        self._closing.set()

    def _run(self) -> None:
        import httpx  # It takes a while to import, and few fleets have a webhook.

        from dmapd_fleet.web.clients import client_options

        with httpx.Client(**client_options(self._webhook.url), timeout=_TIMEOUT) as http:
            wait = _FIRST_WAIT
            while not self._closing.wait(0 if self.queue else 0.05):
                if not self.queue:
                    continue
                try:
                    self.failure = self._post(http, self.queue[0])
                except (httpx.HTTPError, httpx.InvalidURL, UnicodeError) as error:
                    self.failure = str(error) or type(error).__name__
                if self.failure:
                    self._closing.wait(wait)
                    wait = min(2 * wait, _LONGEST_WAIT)
                else:
                    self.sent, wait = self.queue[0].number, _FIRST_WAIT
                    self.queue.popleft()

    def _post(self, http: httpx.Client, event: FeedEvent) -> str:
        """Returns why the event was not taken, or an empty string."""
        # A receiver has no cursor to be refused, so this is how it learns of a restore.
        if not any(
            fnmatchcase(event.type, each) for each in (*self._webhook.types, FLEET_RESTORED)
        ):
            return ""
        body, stamp = json.dumps(event.as_json(), separators=(",", ":")), int(time.time())
        signed = f"{event.id}.{stamp}.{body}".encode()
        signature = base64.b64encode(hmac.digest(self._webhook.secret, signed, "sha256")).decode()
        headers = {
            "Content-Type": "application/json",
            "webhook-id": event.id,
            "webhook-timestamp": str(stamp),
            "webhook-signature": f"v1,{signature}",
        }
        response = http.post(self._webhook.url, content=body, headers=headers)
        return "" if response.is_success else f"it answered {response.status_code}"


class Webhooks:
    """Hands stored events to the senders, and stores how far each has come.

    So a successor goes on where this server stopped, and repeats about a second's events at most.
    """

    def __init__(
        self, fleet: Durable[Any], webhooks: Mapping[str, Webhook], warn: Callable[[str], object]
    ) -> None:
        self._fleet, self._warn = fleet, warn
        self._saved = {name: fleet.recall(f"webhook {name}") for name in webhooks}
        self.senders = {
            name: Sender(each, int(self._saved[name] or fleet.feed_end))
            for name, each in webhooks.items()
        }
        self._failures = dict.fromkeys(webhooks, "")
        self._save()

    @property
    def last_sent_to_all(self) -> int | None:
        """The number of the last event that may be pruned, or None if there is no webhook."""
        return min((int(each or 0) for each in self._saved.values()), default=None)

    def pass_events_on(self) -> None:
        """Call this several times a second."""
        for name, sender in self.senders.items():
            if not sender.queue and sender.sent < self._fleet.feed_end:
                self._refill(name, sender)
            if (failure := sender.failure) != self._failures[name]:
                self._failures[name] = failure
                how = f"fails, and will be retried: {failure}" if failure else "works again"
                self._warn(f"webhook {name} {how}")
        if time.monotonic() >= self._save_at:
            self._save()

    def close(self) -> None:
        for sender in self.senders.values():
            sender.close()

    def _refill(self, name: str, sender: Sender) -> None:
        try:
            with reading():
                events = self._fleet.feed.after(sender.sent, _BATCH)
        except CorruptRecord as error:
            self._fleet.refusal_for(error)
            return
        following = events[0].number if events else self._fleet.feed_end + 1
        if missed := following - sender.sent - 1:
            self._warn(f"webhook {name} misses {missed} events, pruned while it was not listed")
            sender.sent += missed
        sender.queue += events

    def _save(self) -> None:
        self._save_at = time.monotonic() + _SAVE_EVERY
        for name, sender in self.senders.items():
            if (sent := str(sender.sent)) != self._saved[name]:
                self._fleet.remember(f"webhook {name}", sent)
                self._saved[name] = self._fleet.recall(f"webhook {name}")
