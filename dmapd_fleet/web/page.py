"""Adds a page, its static files and the request guard to the gateway's or the editor's app."""

from __future__ import annotations

from fastapi import FastAPI
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles

from dmapd_fleet.web import STATIC, limits
from dmapd_fleet.web.access.directory import Directory
from dmapd_fleet.web.guard import Guard
from dmapd_fleet.web.problems import answer_with_problems
from dmapd_fleet.web.rate import RateLimit


def add_page(
    app: FastAPI, page: str, directory: Directory | None = None, max_body: int = limits.MAX_BODY
) -> None:
    """Serve a page at `/` with its files, and put the guard before every route."""

    async def front_page() -> FileResponse:
        return FileResponse(STATIC / page)

    app.add_api_route("/", front_page, include_in_schema=False)
    # A colcon workspace built with --symlink-install holds links to these files.
    app.mount("/static", StaticFiles(directory=STATIC, follow_symlink=True))
    answer_with_problems(app)
    rate = RateLimit(limits.BURST, limits.RATE)
    app.add_middleware(Guard, directory=directory or Directory(), rate=rate, max_body=max_body)
