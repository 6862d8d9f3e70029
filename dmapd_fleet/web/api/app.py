"""Assembles the gateway's FastAPI application from the routes and the dashboard's page."""

from __future__ import annotations

import asyncio
import contextlib
from collections.abc import AsyncIterator
from dataclasses import dataclass, field
from typing import Any

from fastapi import Depends, FastAPI

from dmapd_fleet.files.errors import InputError
from dmapd_fleet.web.access import log
from dmapd_fleet.web.access.directory import Directory
from dmapd_fleet.web.access.exposure import Transport, check_exposure
from dmapd_fleet.web.access.roles import role_needed
from dmapd_fleet.web.api.link import FleetLink
from dmapd_fleet.web.api.routes import (
    feed,
    fleet,
    floor,
    imports,
    orders,
    requests,
    robots,
    sheets,
    users,
    warehouse,
)
from dmapd_fleet.web.api.watcher import Watcher
from dmapd_fleet.web.page import add_page
from dmapd_fleet.web.problems import Problem
from dmapd_fleet.web.server import AppServer
from dmapd_fleet.web.undeclared import refuse_undeclared

_REFUSALS: dict[int | str, dict[str, Any]] = {
    "4XX": {"model": Problem, "description": "The request was refused, and nothing has changed."},
    503: {
        "model": Problem,
        "description": "The token server is down. Send the request again later.",
    },
}


@dataclass(frozen=True)
class Access:
    """Says who may use the gateway, how they reach it, and where that is logged."""

    directory: Directory = field(default_factory=Directory)
    transport: Transport = field(default_factory=Transport)
    oidc_file: str = ""
    log_file: str = ""


class WebServer(AppServer):
    """Serves the HTTP API and the dashboard."""

    def __init__(
        self,
        link: FleetLink,
        host: str,
        port: int,
        access: Access | None = None,
        is_warehouse: bool = False,
    ) -> None:
        """Raises `InputError` for unsafe or unusable settings, and `OSError` for a port in use."""
        access = access or Access()
        check_exposure(host, access.directory.is_open, transport := access.transport)
        self._app = make_app(link, access, is_warehouse)
        super().__init__(self._app, host, port, transport.certificate, transport.key)

    def stop(self) -> None:
        """End the event streams, which would otherwise keep the server from stopping, and stop."""
        self._app.state.watcher.closing = True
        super().stop()


def make_app(link: FleetLink, access: Access, is_warehouse: bool = False) -> FastAPI:
    """Build the application. Raises `InputError`."""
    app = FastAPI(
        title="dmapd_fleet",
        version="1",
        description="Orders, robots and the floor. A cell is `[x, y]`. A time is a step or, with "
        "an offset, an ISO 8601 clock time.",
        # FastAPI's two documentation pages load scripts from other sites, so both are turned off.
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
        dependencies=[Depends(refuse_undeclared)],
        responses=_REFUSALS,
        generate_unique_id_function=lambda route: route.name,
        lifespan=_watching,
    )
    app.state.watcher, app.state.directory = Watcher(link), access.directory
    for routes in (orders, robots, floor, fleet, feed, requests, sheets, imports, users):
        app.include_router(routes.router)
    if is_warehouse:
        app.include_router(warehouse.router)
    add_page(app, "dashboard/index.html", access.directory)
    app.state.provider = None
    if access.oidc_file:
        _add_provider(app, access)
    if access.log_file:
        _add_log(app, access.log_file)
    if not access.directory.is_open:
        _document_roles(app.openapi())
    return app


def _add_provider(app: FastAPI, access: Access) -> None:
    from dmapd_fleet.web.access.provider import Provider

    if not access.directory.has_names:
        raise InputError("oidc_file", "", "it needs a users_file, which gives people their roles")
    app.state.provider = Provider(access.oidc_file, access.directory)
    app.state.provider.add_to(app)


def _add_log(app: FastAPI, path: str) -> None:
    try:
        log.append(path, "")
    except OSError as error:
        raise InputError(path, "", f"cannot be written: {error.strerror}") from None
    app.add_middleware(log.AccessLog, path=path)


@contextlib.asynccontextmanager
async def _watching(app: FastAPI) -> AsyncIterator[None]:
    task = asyncio.create_task(app.state.watcher.run())
    yield
    task.cancel()


def _document_roles(schema: dict[str, Any]) -> None:
    """Declare in the OpenAPI document which routes need a bearer token, and with which role."""
    schema["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    schema["security"] = [{"token": []}]
    for path, methods in schema["paths"].items():
        for method, route in methods.items():
            if role := role_needed(method.upper(), path):
                route["x-role"] = role.value
            else:
                route["security"] = []
