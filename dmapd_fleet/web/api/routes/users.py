"""The routes that say who is calling, list the users, and sign a person out."""

from typing import TYPE_CHECKING, Annotated, Any

from fastapi import APIRouter, Depends
from fastapi.requests import HTTPConnection
from pydantic import BaseModel, Field

from dmapd_fleet.files.users import Role
from dmapd_fleet.web.access.directory import CALLER, Directory

if TYPE_CHECKING:
    from dmapd_fleet.web.access.provider import Provider

router = APIRouter(tags=["users"])


class UserView(BaseModel):
    """A person or a program that may use the gateway."""

    user: str | None = Field(description="The user's name, or null if the gateway has no users.")
    role: Role = Field(description="What the user may do.")


async def _directory(connection: HTTPConnection) -> Directory:
    directory: Directory = connection.app.state.directory
    return directory


Users = Annotated[Directory, Depends(_directory)]


@router.get("/me")
async def get_me() -> UserView:
    """Get the name and the role of the caller."""
    caller = CALLER.get()
    return UserView(user=caller.name or None, role=caller.role)


@router.get("/users")
async def list_users(directory: Users) -> list[UserView]:
    """List the users. `dmapd user` changes them."""
    return [UserView(user=name, role=each.role) for name, each in directory.users().items() if name]


@router.get("/sign-in/offer", include_in_schema=False)
async def get_offer(connection: HTTPConnection) -> dict[str, Any]:
    """Tell the dashboard where people can sign in, and why the last attempt failed."""
    provider: Provider | None = connection.app.state.provider
    if not provider:
        return {"url": None, "failure": ""}
    return {"url": f"{provider.url}/sign-in", "failure": connection.session.pop("failure", "")}


@router.post("/sign-out", include_in_schema=False)
async def sign_out(connection: HTTPConnection, directory: Users) -> dict[str, Any]:
    """End the browser's session, and tell it where to end the provider's."""
    provider: Provider | None = connection.app.state.provider
    if provider and (session := directory.end_session(connection.session.pop("id", ""))):
        return {"url": await provider.sign_out_url(session)}
    return {"url": None}
