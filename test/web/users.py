"""Makes users with the real command."""

import contextlib
import io

from dmapd_fleet.cli.main import main


def user(path, *words):
    """What `dmapd user` prints on standard output, without the line's end."""
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert main(["user", *words, "--users", str(path)]) == 0
    return printed.getvalue().removesuffix("\n")


def one_of_each(path):
    """For each role, the token of a user who is named after it."""
    roles = "viewer", "orders", "operator", "admin"
    return {role: user(path, "add", f"the-{role}", "--role", role) for role in roles}


def bearer(token):
    return {"Authorization": f"Bearer {token}"}
