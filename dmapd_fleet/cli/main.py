"""The `dmapd` command. A verb's file is imported only when that verb is used."""

from __future__ import annotations

import gc
import importlib
import io
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from dmapd_fleet.bringup.program import BAD_INPUT
from dmapd_fleet.files.errors import InputError
from dmapd_fleet.files.version import VERSION

VERBS = {
    "run": "Simulate a scenario without ROS, as fast as possible.",
    "sim": "Simulate a scenario in real time, as ROS 2 nodes.",
    "compare": "Compare strategies on the same scenarios and seeds.",
    "replay": "Turn a scenario and its trace into an HTML page or a GIF.",
    "size": "Find the smallest fleet that meets a target.",
    "generate": "Add a day's orders to a site, or write a random scenario.",
    "import": "Turn a Nav2 map or a public benchmark into a scenario.",
    "edit": "Edit a site in the browser.",
    "check": "Check a site for problems, or check that a run was legal.",
    "status": "Show the state of a running fleet.",
    "order": "Add, extend, cancel or list the orders of a running fleet.",
    "stock": "Load a SKU catalogue into a running fleet.",
    "user": "Add, change or remove the users of a fleet's gateway.",
    "backup": "Write a checked copy of a fleet's state.",
    "restore": "Replace a fleet's state with a backup.",
    "migrate": "Keep a state file for a site that has been rebuilt.",
    "bench": "Repeat the paper's experiments, or play a League problem.",
}
"""Each verb, with its line in `dmapd --help`.

A verb is a module in `verbs/` that has a function of the same name or, if it has subcommands, a
Typer `app`.
"""


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command line, and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv) or ["--help"]
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name that the terminal's encoding lacks must not end a run.
        sys.stdout.reconfigure(errors="backslashreplace")
    # A large fleet makes many objects and few cycles, so the default would waste a tenth of a run.
    gc.set_threshold(100_000)
    try:
        app = _app(words[0])
        if argv is None:
            gc.freeze()  # What the imports made need not be searched for garbage at the exit.
        app(words, prog_name="dmapd")
    except InputError as error:
        print(f"dmapd: {error}", file=sys.stderr)
        return BAD_INPUT
    except SystemExit as end:
        if isinstance(end.code, str):
            raise
        return end.code or 0
    return 0


def _app(chosen: str) -> typer.Typer:
    """Build the command with only the chosen verb imported, so that it starts quickly."""
    app = typer.Typer(
        add_completion=False,
        rich_markup_mode="markdown",
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_dmapd)
    for verb, summary in VERBS.items():
        if verb != chosen:
            app.command(verb, help=summary)(lambda: None)
            continue
        name = "import_" if verb == "import" else verb
        module = importlib.import_module(f"dmapd_fleet.cli.verbs.{name}")
        if hasattr(module, "app"):
            app.add_typer(module.app, name=verb)
        else:
            app.command(verb)(getattr(module, name))
    return app


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"dmapd {VERSION}")
        raise typer.Exit


def _dmapd(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """A fleet manager for warehouses whose orders grow while they are picked.

    Only `dmapd sim` needs ROS. Results go to standard output, and progress and notes to standard
    error. An output file that is also one of the command's inputs is refused.

    The exit status is 0 on success, 2 for bad input, and 130 after Ctrl-C. Each verb's help says
    when it exits with 1.
    """


if __name__ == "__main__":
    sys.exit(main())
