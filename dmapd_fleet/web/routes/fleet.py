"""The fleet as a whole: its state, its events, its health and its metrics."""

from typing import Annotated

from fastapi import APIRouter, Header, Query
from fastapi.responses import PlainTextResponse, StreamingResponse

from dmapd_fleet.web.limits import MAX_STREAMS
from dmapd_fleet.web.metrics import exposition
from dmapd_fleet.web.problems import RefusedError
from dmapd_fleet.web.routes.common import Link, Watching
from dmapd_fleet.web.stream import Stream
from dmapd_fleet.web.views import FleetView, Health, Sample

router = APIRouter(tags=["fleet"])


@router.get("/fleet")
async def get_fleet(link: Link) -> FleetView:
    """The token server's clock, state and totals."""
    return link.fleet()


@router.get("/fleet/history")
async def get_history(watcher: Watching) -> list[Sample]:
    """The totals every few seconds, for the last half hour that this gateway has seen."""
    return list(watcher.samples)


@router.get(
    "/events",
    response_class=StreamingResponse,
    responses={200: {"content": {"text/event-stream": {}}}},
)
async def stream_events(
    watcher: Watching,
    last_event_id: Annotated[str, Header(alias="Last-Event-ID", description="Resume here")] = "",
    floor: Annotated[bool, Query(description="Also send `floor` and `stock` events")] = False,
    seconds: Annotated[float | None, Query(ge=0, le=86_400, description="End after this")] = None,
) -> StreamingResponse:
    """Server-sent events: `order`, `robot`, `fleet`, `down` and `reset`."""
    if watcher.streams >= MAX_STREAMS:
        raise RefusedError(429, "", f"{MAX_STREAMS} event streams are open already")
    chunks = Stream(watcher, last_event_id, floor).chunks(seconds)
    unbuffered = {"X-Accel-Buffering": "no"}  # For nginx.
    return StreamingResponse(chunks, headers=unbuffered, media_type="text/event-stream")


@router.get("/health")
async def get_health(link: Link) -> Health:
    """200 while the token server takes orders, and 503 otherwise. Needs no token."""
    if link.fleet().trouble:
        raise RefusedError(503, "", "the state file cannot be written")
    return Health()


@router.get("/metrics", response_class=PlainTextResponse)
async def get_metrics(link: Link) -> PlainTextResponse:
    """For Prometheus."""
    return PlainTextResponse(exposition(link), media_type="text/plain; version=0.0.4")
