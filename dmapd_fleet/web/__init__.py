"""The HTTP API, the dashboard, the site editor and replays.

`api/` is the application that the gateway node serves, `editor/` is the one behind `dmapd edit`,
and `replay/` turns a trace into an HTML page or a GIF. `access/` knows the users and their roles.
The modules beside them hold what the applications share: the server, the guard, limits,
refusals and uploaded sheets.

This package may import `core.model`, `files`, `drivers.preflight`, `sim.script` and `sim.survey`.
It never imports ROS or the coordinator: it reaches a running fleet through `api.link.FleetLink`.

The pages in `static/` are plain ES modules, with no build step:

- `dashboard/` is the page at `/`. `main.js` starts it and follows the gateway's events, `state.js`
  keeps all that it knows in one object, and `panels/` draws that state. `actions/` handles each
  element's `data-action`, and `changes.js` resends a request under one key until it is answered.
- `replay/` is the replay player, and `editor/` is the site editor.
- `common/` holds what those three share. `floor/` is the floor view on a canvas, in which
  `plan.js` has the geometry of a grid or a lane graph. `api.js` calls the gateway, `clock.js` turns
  steps into clock times, and `dom.js` builds elements without ever parsing HTML.
"""

from pathlib import Path

STATIC = Path(__file__).with_name("static")
"""The folder of the pages' scripts, styles and HTML, which are served unchanged."""
