"""The markers of zones, doors, errands and the alarm."""

from dataclasses import replace

from dmapd_fleet.core.model.floor_rules import Door, Zone
from test.nodes.visualiser.test_picture import SITE, Marker, Picture, msg, state

LAYERS = {"alarm", "zones", "zone_names", "doors", "door_names", "errands"}


def shown(picture, **changes):
    picture.show_state(state(**changes), 0.0)
    markers = [each for each in picture.next_frame(0.0) if each.action == Marker.ADD]
    return {each.ns for each in markers} & LAYERS, {each.text for each in markers}


def test_the_rules_are_drawn_as_they_stand_and_only_where_there_are_any():
    assert shown(Picture(SITE))[0] == set()
    zones, doors = {"wet": Zone(((1, 1), (2, 1)), 0.5)}, {"gate": Door(((3, 2),), 2)}
    picture = Picture(replace(SITE, zones=zones, doors=doors))
    layers, texts = shown(picture, doors=["gate"], door_states=["closed"])
    assert layers == LAYERS - {"alarm", "errands"} and {"wet: off", "gate: closed"} <= texts
    layers, texts = shown(
        picture,
        heartbeat=msg.Heartbeat(alarm=True),
        zones=["wet"],
        doors=["gate"],
        door_states=["fault"],
        errand_cells=[-1, -1, 4, 2, -1, -1],
    )
    assert layers == LAYERS and {"wet: speed 50%", "gate: fault", "for r2"} <= texts
    assert any("THE ALARM IS ON" in text for text in texts)
