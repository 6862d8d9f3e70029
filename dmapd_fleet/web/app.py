"""The HTTP API and the dashboard, put together."""

from __future__ import annotations

import asyncio
import contextlib
from collections.abc import AsyncIterator
from typing import Any

from fastapi import FastAPI
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles

from dmapd_fleet.web import STATIC, limits
from dmapd_fleet.web.guard import Guard
from dmapd_fleet.web.link import FleetLink
from dmapd_fleet.web.problems import Problem, answer_with_problems
from dmapd_fleet.web.rate import RateLimit
from dmapd_fleet.web.routes import fleet, floor, orders, requests, robots, sheets
from dmapd_fleet.web.watcher import Watcher

_REFUSALS: dict[int | str, dict[str, Any]] = {
    "4XX": {"model": Problem, "description": "Refused; nothing has changed"},
    503: {"model": Problem, "description": "The token server is down; send it again later"},
}


def make_app(link: FleetLink, token: str = "") -> FastAPI:
    """The ASGI application. With a token, every route but the health check asks for it."""
    app = FastAPI(
        title="dmapd_fleet",
        version="1",
        description="Orders, robots and the floor. A cell is `[x, y]`. A time is a step or, with "
        "an offset, an ISO 8601 clock time.",
        docs_url=None,  # Both of these pages load their scripts from other sites.
        redoc_url=None,
        redirect_slashes=False,
        responses=_REFUSALS,
        generate_unique_id_function=lambda route: route.name,
        lifespan=_watching,
    )
    app.state.watcher = Watcher(link)
    for routes in (orders, robots, floor, fleet, requests, sheets):
        app.include_router(routes.router)
    app.add_api_route("/", _dashboard, include_in_schema=False)
    # A colcon workspace built with --symlink-install holds links to these files.
    app.mount("/static", StaticFiles(directory=STATIC, follow_symlink=True))
    answer_with_problems(app)
    app.add_middleware(Guard, token=token, rate=RateLimit(limits.BURST, limits.RATE))
    if token:
        _document_token(app.openapi())
    return app


async def _dashboard() -> FileResponse:
    return FileResponse(STATIC / "index.html")


@contextlib.asynccontextmanager
async def _watching(app: FastAPI) -> AsyncIterator[None]:
    task = asyncio.create_task(app.state.watcher.run())
    yield
    task.cancel()


def _document_token(schema: dict[str, Any]) -> None:
    schema["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    schema["security"] = [{"token": []}]
    schema["paths"]["/health"]["get"]["security"] = []
