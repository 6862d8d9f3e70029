"""The routes that read the fleet's state, history, faults, events, health and metrics."""

from datetime import timedelta
from typing import Annotated

from fastapi import APIRouter, Header, Query, Response
from fastapi.responses import PlainTextResponse, StreamingResponse

from dmapd_fleet.core.model.limits import MAX_PAGE
from dmapd_fleet.web.api.metrics import all_metrics
from dmapd_fleet.web.api.routes.common import EVENT_STREAM, Link, Seconds, Watching, event_stream
from dmapd_fleet.web.api.routes.users import Users
from dmapd_fleet.web.api.stream import Stream
from dmapd_fleet.web.api.views import ActionView, FaultsView, FleetView, Health, Sample
from dmapd_fleet.web.problems import RefusedError

router = APIRouter(tags=["fleet"])

_HISTORY_SECONDS, _SAMPLE_SECONDS = 1800, 2


@router.get("/fleet")
async def get_fleet(link: Link) -> FleetView:
    """Get the token server's clock, state and totals."""
    return link.fleet()


@router.get("/fleet/history")
async def get_history(link: Link) -> list[Sample]:
    """Get the fleet's totals over the last half hour, with one sample every two seconds."""
    fleet = link.fleet()
    ages = range(_HISTORY_SECONDS, 0, -_SAMPLE_SECONDS)
    if not (fleet.time and (clock := fleet.clock)):
        return await link.samples([s for age in ages if (s := fleet.step - age * fleet.speed) >= 0])
    times = (fleet.time - timedelta(seconds=age) for age in ages)
    samples = await link.samples([clock.step_of(at) for at in times if at >= clock.time_of(0)])
    for each in samples:
        each.time = clock.time_of(each.step)
    return samples


@router.get("/faults")
async def list_faults(link: Link) -> FaultsView:
    """List the faults that need a person. An order that is held up has a `reason` instead."""
    return link.faults()


@router.get("/actions")
async def list_actions(
    link: Link,
    before: Annotated[
        int,
        Query(
            ge=0,
            lt=2**53,
            description="Only entries with a lower `number` are listed, unless this is 0.",
        ),
    ] = 0,
    limit: Annotated[
        int, Query(ge=1, le=MAX_PAGE, description="At most this many entries are listed.")
    ] = 100,
    orders: Annotated[
        bool, Query(description="If this is false, changes to orders are left out.")
    ] = True,
) -> list[ActionView]:
    """List who has done what, the latest first.

    The log has every request about cells, robots, stock and faults, and each change that a named
    user has made to an order.
    """
    return await link.actions(before, limit, orders)


@router.get("/replay.json", include_in_schema=False)
async def get_replay(link: Link) -> Response:
    """Get the recent past for the dashboard's replay page. This is not part of the public API."""
    if not (replay := await link.replay()):
        raise RefusedError(404, "", "no past is kept: see the token server's replay_minutes")
    return Response(replay, media_type="application/json")


@router.get("/events", response_class=StreamingResponse, responses=EVENT_STREAM)
async def stream_events(
    watcher: Watching,
    last_event_id: Annotated[
        str,
        Header(
            alias="Last-Event-ID", description="The stream resumes after the event with this id."
        ),
    ] = "",
    floor: Annotated[
        bool,
        Query(description="If this is true, `floor`, `stock` and `faults` events are sent too."),
    ] = False,
    seconds: Seconds = None,
) -> StreamingResponse:
    """Follow the fleet as server-sent events: `order`, `robot`, `fleet`, `down` and `reset`."""
    return event_stream(watcher, Stream(watcher, last_event_id, floor).chunks(seconds))


@router.get("/health")
async def get_health(link: Link) -> Health:
    """Check that the token server takes orders. This route needs no token.

    It replies 503 after five seconds without the server's heartbeat, and while the state file
    cannot be written.
    """
    if link.fleet().trouble:
        raise RefusedError(503, "", "the state file cannot be written")
    return Health()


@router.get("/metrics", response_class=PlainTextResponse)
async def get_metrics(watcher: Watching, directory: Users) -> PlainTextResponse:
    """Get the fleet's metrics in Prometheus's text format.

    Each metric has its own help text. While the token server is down, `dmapd_up` is 0 and is the
    only metric.
    """
    for name in watcher.feed_positions.keys() - directory.users().keys():
        del watcher.feed_positions[name]  # A removed user's lag would raise an alert for ever.
    return PlainTextResponse(await all_metrics(watcher), media_type="text/plain; version=0.0.4")
