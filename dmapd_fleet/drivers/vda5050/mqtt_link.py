"""One vehicle's MQTT connection, which reconnects by itself."""

from __future__ import annotations

import itertools
import json
import logging
import os
import ssl
import sys
import uuid
from collections import defaultdict
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode
from pydantic import ValidationError

from dmapd_fleet.drivers.base import Context
from dmapd_fleet.drivers.vda5050 import dialect
from dmapd_fleet.drivers.vda5050.dialect_fallback import DialectFallback
from dmapd_fleet.drivers.vda5050.options import Vda5050Options
from dmapd_fleet.drivers.vda5050.state import Connection, State, State3, UnreadableState
from dmapd_fleet.files.errors import InputError

KEEPALIVE = 10
"""The MQTT keep-alive interval, in seconds."""
FIRST_STATE_TIMEOUT = 5.0
"""A warning is logged if no state has arrived this many seconds after connecting."""
MAX_RECONNECT_DELAY = 4
"""The longest wait between attempts to reconnect, in seconds."""

log = logging.getLogger(__name__)


class MqttLink:
    """Exchanges messages with one vehicle through the broker.

    `heard` is called on the agent's thread with each state, and with None when the vehicle or the
    broker goes offline.
    """

    def __init__(
        self,
        context: Context,
        options: Vda5050Options,
        fallback: DialectFallback,
        heard: Callable[[State | UnreadableState | None], None],
        connected: Callable[[], None],
    ) -> None:
        self._robot = context.spec.id
        self._clock = context.clock
        self._options = options
        self._fallback, self._heard, self._connected = fallback, heard, connected
        self._root = dialect.topic_root(options)
        self._state_model = State3 if options.is_v3 else State
        self._header_ids: defaultdict[str, itertools.count[int]] = defaultdict(itertools.count)
        self._last_warning = ""
        self._closed = self._answered = False
        client = Client(CallbackAPIVersion.VERSION2, client_id=f"dmapd{uuid.uuid4().hex[:16]}")
        client.reconnect_delay_set(1, MAX_RECONNECT_DELAY)
        if options.username:
            client.username_pw_set(options.username, self._password())
        if options.tls:
            client.tls_set_context(self._tls_context())
        client.on_connect = self._on_connect
        client.on_connect_fail = self._on_connect_fail
        client.on_disconnect = self._on_disconnect
        client.on_message = self._on_message
        self._client = client

    def open(self) -> None:
        self._client.connect_async(*self._options.address, keepalive=KEEPALIVE)
        self._client.loop_start()

    def close(self) -> None:
        """Send any queued messages, and disconnect."""
        self._closed = True
        self._client.disconnect()
        self._client.loop_stop()

    def send(self, topic: str, body: dict[str, Any]) -> None:
        """Publish at QoS 0, as the standard asks, so nothing sent in an outage arrives after it."""
        options = self._options
        stamp = datetime.now(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
        header = {
            "headerId": next(self._header_ids[topic]),
            "timestamp": stamp,
            "version": self._fallback.version,
            "manufacturer": options.manufacturer,
            "serialNumber": options.serial,
        }
        self._client.publish(f"{self._root}/{topic}", json.dumps(header | body))

    def instant(self, action_type: str, action_id: str, parameters: dialect.Json) -> None:
        """Send an instant action."""
        options, key = self._options, self._fallback.actions_key
        self.send(
            "instantActions",
            dialect.instant_action(options, key, action_type, action_id, parameters),
        )

    def _password(self) -> str | None:
        options = self._options
        if options.password_file:
            try:
                return options.password_file.read_text("utf-8-sig").rstrip("\r\n")
            except (OSError, UnicodeError):
                raise self._option_error(
                    "password_file", "it cannot be read as UTF-8 text"
                ) from None
        if options.password_env and options.password_env not in os.environ:
            # The error omits the variable's name, in case someone has put the password there.
            raise self._option_error("password_env", "no such environment variable is set")
        return os.environ.get(options.password_env)

    def _tls_context(self) -> ssl.SSLContext:
        options = self._options
        try:
            context = ssl.create_default_context(cafile=options.ca_file)
        except OSError:
            raise self._option_error("ca_file", "it is not a readable PEM certificate") from None
        if options.cert_file:
            try:
                context.load_cert_chain(options.cert_file, options.key_file, password="")
            except OSError:
                cause = "it is not a PEM certificate with a matching, unencrypted key"
                raise self._option_error("cert_file", cause) from None
        return context

    def _option_error(self, option: str, cause: str) -> InputError:
        return InputError(f"robot {self._robot}", f"driver_options.{option}", cause)

    # paho calls the `_on_` methods below on its own thread.

    def _on_connect(self, client: Client, _: Any, __: Any, reason: ReasonCode, ___: Any) -> None:
        if reason.is_failure:
            self._warn(f"{self._options.broker} refused the connection: {reason}")
        else:
            self._last_warning = ""
            client.subscribe([(f"{self._root}/state", 0), (f"{self._root}/connection", 1)])
            self._clock.call_soon(self._connected)
            self._clock.call_soon(self._await_first_state)

    def _await_first_state(self) -> None:
        def warn_if_silent() -> None:
            if not (self._answered or self._closed or self._last_warning):
                advice = "is it on, and are its manufacturer, serial, version and interface right?"
                self._warn(f"nothing is heard on {self._root}/state: {advice}")

        self._clock.call_at(self._clock.now() + FIRST_STATE_TIMEOUT, warn_if_silent)

    def _on_connect_fail(self, *_: Any) -> None:
        # paho passes no cause, but calls this while it handles the exception.
        self._warn(f"cannot connect to {self._options.broker}: {sys.exception()}")

    def _on_disconnect(self, *_: Any) -> None:
        if not (self._last_warning or self._closed):
            self._warn(f"lost the connection to {self._options.broker}")
        self._pass_on(None)

    def _on_message(self, _: Client, __: Any, message: MQTTMessage) -> None:
        try:
            if message.topic.endswith("/connection"):
                if Connection.model_validate_json(message.payload).connection_state != "ONLINE":
                    self._pass_on(None)
            elif not message.retain:  # A retained state may be hours old.
                self._answered = True
                self._pass_on(self._state_model.model_validate_json(message.payload))
        except ValidationError as error:
            first = error.errors()[0]
            place = ".".join(map(str, first["loc"])) or "message"
            self._warn(f"ignored a message on {message.topic}: {place}: {first['msg']}")
            if message.topic.endswith("/state"):
                self._pass_on(UnreadableState(f"{place}: {first['msg']}"))

    def _pass_on(self, state: State | UnreadableState | None) -> None:
        if not self._closed:
            self._clock.call_soon(lambda: self._heard(state))

    def _warn(self, text: str) -> None:
        if text != self._last_warning:
            self._last_warning = text
            log.warning("robot %s: %s", self._robot, text)
