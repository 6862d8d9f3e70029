"""Turns every kind of refusal into the same JSON body, a `Problem`."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping, Sequence
from http import HTTPStatus

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException

from dmapd_fleet.core.model.fields import Items, as_written
from dmapd_fleet.core.model.requests import TIME_FIELDS, Refusal, Reply
from dmapd_fleet.web.api.link import ServerDownError

_STATUS = {
    Refusal.INVALID: 422,
    Refusal.UNKNOWN: 404,
    Refusal.CONFLICT: 409,
    Refusal.UNAVAILABLE: 503,
}
_ERROR = {status: refusal.value for refusal, status in _STATUS.items()} | {
    400: "invalid",
    401: "unauthorized",
    403: "forbidden",
    405: "bad_method",
    408: "too_slow",
    410: "gone",
    413: "too_large",
    415: "wrong_type",
    429: "too_many",
}
# The names by which HTTP clients know a request's fields, where those differ from the core's.
_FIELDS = {"order": "id", "robot": "id", "fault": "id", "key": "Idempotency-Key"}
_FIELDS |= {field: term for term, field in TIME_FIELDS.items()}
_ITEM = re.compile(r"items\[(\d+)\]")
_HEADERS = {
    401: {"WWW-Authenticate": "Bearer"},
    429: {"Retry-After": "1"},
    503: {"Retry-After": "1"},
}


class Problem(BaseModel):
    """The body of every reply that refuses a request."""

    error: str = Field(
        description="The kind of refusal in one word, such as `invalid` or `conflict`."
    )
    field: str = Field(
        description="The field or header at fault, such as `items[2]`. It may be empty."
    )
    reason: str = Field(description="Why the request was refused, in words for people.")


class RefusedError(Exception):
    """Raise this in a route to reply with a `Problem`."""

    def __init__(self, status: int, field: str, reason: str) -> None:
        super().__init__(status, field, reason)
        self.status, self.field, self.reason = status, field, reason

    @classmethod
    def of(cls, reply: Reply, items: Items = ()) -> RefusedError:
        """Convert the token server's refusal, and name its field as the client wrote it."""
        field = _FIELDS.get(reply.field, reply.field)
        if item := _ITEM.fullmatch(field):
            field = f"items[{as_written(items, int(item[1]))}]"
        return cls(_STATUS[reply.refusal or Refusal.INVALID], field, reply.reason)

    def response(self, headers: Mapping[str, str] | None = None) -> Response:
        error = _ERROR.get(self.status, HTTPStatus(self.status).name.lower())
        # json.dumps escapes text that UTF-8 cannot carry, which a bad field's name may hold.
        body = json.dumps({"error": error, "field": self.field, "reason": self.reason})
        headers = {**_HEADERS.get(self.status, {}), **(headers or {})}
        return Response(body, self.status, headers, "application/json")


async def body_of(request: Request, *kinds: str) -> bytes:
    """Return the request's body, or refuse it with 415 unless it has one of these media types."""
    if request.headers.get("content-type", "").partition(";")[0].strip().lower() not in kinds:
        raise RefusedError(415, "Content-Type", f"must be {' or '.join(kinds)}")
    return await request.body()


def field_name(location: Sequence[str | int]) -> str:
    """Write pydantic's location of an error as a path: `("items", 2)` becomes `items[2]`."""
    parts = (f"[{part}]" if isinstance(part, int) else f".{part}" for part in location)
    return "".join(parts).removeprefix(".")


def _invalid(error: RequestValidationError) -> RefusedError:
    # A misspelt key is reported as both unknown and missing. The unknown one helps the user more.
    first = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
    source, *location = first["loc"]
    if first["type"] == "json_invalid":
        cause = f"is not JSON: {first['ctx']['error']} at character {location[0]}"
        return RefusedError(400, "body", cause)
    if isinstance(first.get("input"), bytes):
        return RefusedError(415, "Content-Type", "must be application/json")
    reason = first["msg"].removeprefix("Value error, ")
    return RefusedError(422, field_name(location) or source, reason)


async def _respond(_: Request, error: Exception) -> Response:
    match error:
        case RefusedError():
            return error.response()
        case RequestValidationError():
            return _invalid(error).response()
        case HTTPException(status_code=status):
            field = "body" if status == 400 else ""
            return RefusedError(status, field, error.detail).response(error.headers)
    return RefusedError(503, "", str(error)).response()


def answer_with_problems(app: FastAPI) -> None:
    """Make the application reply with a `Problem` to refusals, bad input and a server outage."""
    for kind in (RefusedError, RequestValidationError, HTTPException, ServerDownError):
        app.add_exception_handler(kind, _respond)
