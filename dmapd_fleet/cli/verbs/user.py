"""`dmapd user`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer
from pydantic import TypeAdapter, ValidationError

from dmapd_fleet.bringup.parameters import cause_of
from dmapd_fleet.cli.output import console, table
from dmapd_fleet.cli.reading import tell
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.text import caseless, quoted, unknown
from dmapd_fleet.files.users import (
    Role,
    User,
    UserName,
    changing_users,
    new_token,
    read_users,
    token_hash,
)

app = typer.Typer(
    help="Add, change, remove or list the users of a fleet's gateway. A running gateway notices "
    "each change at once."
)

NameArgument = Annotated[
    str, typer.Argument(help="The name of a program or a person, such as an email address.")
]
UsersOption = Annotated[
    Path,
    typer.Option(
        "--users", envvar="DMAPD_USERS", help="The file that the launch is given as `users_file`."
    ),
]
_ROLE_HELP = (
    "A viewer reads. `orders` also places and changes orders. An operator also commands robots, "
    "the floor and stock. An admin may do everything."
)


@app.command()
def add(
    name: NameArgument,
    role: Annotated[Role, typer.Option(help=_ROLE_HELP)],
    path: UsersOption,
    no_token: Annotated[
        bool,
        typer.Option(
            "--no-token", help="Give no token to a person who signs in by OpenID Connect."
        ),
    ] = False,
) -> None:
    """Add a user, and print the new token. It is stored only as a hash, so keep it now."""
    name, token = _checked(name), new_token()
    with changing_users(path) as users:
        if same := [each for each in users if caseless(each) == caseless(name)]:
            advice = "`dmapd user rotate` gives a new token, and `dmapd user set-role` another role"
            raise InputError(path, "", f"the user {quoted(same[0])} exists already. {advice}")
        users[name] = User(role=role, token_sha256=None if no_token else token_hash(token))
    if not no_token:
        print(token)


@app.command()
def rotate(name: NameArgument, path: UsersOption) -> None:
    """Print a new token for a user. The old one stops working."""
    token = new_token()
    with changing_users(path) as users:
        users[_known(name, users, path)].token_sha256 = token_hash(token)
    print(token)


@app.command("set-role")
def set_role(
    name: NameArgument, role: Annotated[Role, typer.Option(help=_ROLE_HELP)], path: UsersOption
) -> None:
    """Give a user another role. The token stays the same."""
    with changing_users(path) as users:
        users[_known(name, users, path)].role = role
    tell(f"{name} now has the role {role}")


@app.command()
def remove(name: NameArgument, path: UsersOption) -> None:
    """Remove a user. This revokes the token, and ends the user's sessions and streams."""
    with changing_users(path) as users:
        del users[_known(name, users, path)]
    tell(f"Removed {name}")


@app.command("list")
def list_(path: UsersOption) -> None:
    """List the users and their roles."""
    rows = table("user")
    for heading in "role", "token":
        rows.add_column(heading)
    for name, user in read_users(path).items():
        rows.add_row(name, user.role, "yes" if user.token_sha256 else "no")
    console().print(rows if rows.row_count else "There are no users.")


def _checked(name: str) -> str:
    try:
        checked: str = TypeAdapter(UserName).validate_python(name.strip())
    except ValidationError as error:
        raise InputError("NAME", "", cause_of(error)) from None
    return checked


def _known(name: str, users: dict[str, User], path: Path) -> str:
    if (name := _checked(name)) not in users:
        raise InputError(path, "", unknown("user", name, users))
    return name
