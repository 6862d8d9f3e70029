"""Small layouts in each format."""

import json

CART = "cart"


def node(name, x, y, *types, **properties):
    its = [{"vehicleTypeId": each, **properties} for each in types or [CART]]
    return {"nodeId": name, "nodePosition": {"x": x, "y": y}, "vehicleTypeNodeProperties": its}


def edge(start, end, *types, **properties):
    its = [{"vehicleTypeId": each, **properties} for each in types or [CART]]
    ends = {"startNodeId": start, "endNodeId": end}
    return {"edgeId": f"{start}-{end}", **ends, "vehicleTypeEdgeProperties": its}


def both(start, end, *types, **properties):
    return [edge(start, end, *types, **properties), edge(end, start, *types, **properties)]


def level(nodes, edges, name="0", **others):
    return {"layoutId": f"l{name}", "layoutLevelId": name, "nodes": nodes, "edges": edges, **others}


def lif(*levels):
    return json.dumps({"layouts": levels}, indent="\t")


def point(number, x, y, **properties):
    shape = {"type": "Point", "coordinates": [x, y]}
    return {"type": "Feature", "properties": {"id": number, **properties}, "geometry": shape}


def line(number, start, end, drawn=None, **properties):
    shape = {"type": "MultiLineString", "coordinates": drawn}
    its = {"id": number, "startid": start, "endid": end, **properties}
    return {"type": "Feature", "properties": its, "geometry": shape}


def geojson(*features):
    return json.dumps({"type": "FeatureCollection", "features": features})


# A pixel of L1 is 0.1 m. The drawing of L2 is half as fine, shifted, and turned by a quarter.
BUILDING = """
name: tower
lifts:
  Lift: {x: 100, y: 50, yaw: 0, width: 2, depth: 2, reference_floor_name: L1,
         level_doors: {L1: [d], L2: [d]}}
levels:
  L2:
    elevation: 4
    fiducials: [[100, 0, a], [100, 50, b]]
    vertices: [[75, 50, 0, ""], [75, 25, 0, desk, {dropoff_ingestor: [1, tray]}]]
    lanes: [[0, 1, {bidirectional: [4, true], graph_idx: [2, 0], mutex: [1, hall]}]]
  L1:
    elevation: 0
    fiducials: [[0, 0, a], [100, 0, b]]
    measurements: [[0, 1, {distance: [3, 5]}]]
    vertices:
      - [0, 50, 0, dock, {is_charger: [4, true], is_parking_spot: [4, true]}]
      - [50, 50, 0, ""]
      - [100, 50, 0, ""]
      - [25, 40, 0, ""]
      - [25, 60, 0, ""]
    doors: [[3, 4, {name: [1, gate]}]]
    lanes:
      - [0, 1, {bidirectional: [4, true], graph_idx: [2, 0], orientation: [1, forward],
                speed_limit: [3, 0.5]}]
      - [1, 2, {bidirectional: [4, true], graph_idx: [2, 0], speed_limit: [3, 0]}]
      - [3, 0, {bidirectional: [4, false], graph_idx: [2, 2]}]
reference_level_name: L1
"""

NAV_GRAPH = """
building_name: hall
doors: {gate: {endpoints: [[1, -1], [1, 1]], map: L1}}
levels:
  L1:
    vertices: [[0, 0, {name: a}], [9, 0, {name: '', mutex: m}], [9, 4, {name: a, lift: Lift}]]
    lanes: [[0, 1, {door_name: gate}], [1, 0, {door_name: gate}], [1, 2, {}], [2, 1, {}]]
"""

MODEL = """<?xml version="1.0" encoding="UTF-8"?>
<model version="7.0.0" name="hall">
  <point name="A" positionX="0" positionY="0" vehicleOrientationAngle="90" type="PARK_POSITION"/>
  <point name="B" xPosition="4000" yPosition="0" vehicleOrientationAngle="NaN"/>
  <point name="C" positionX="4000" positionY="4000"/>
  <path name="AB" sourcePoint="A" destinationPoint="B" length="8000" maxVelocity="2000"
        maxReverseVelocity="500"/>
  <path name="BC" sourcePoint="B" destinationPoint="C" length="1" maxVelocity="800">
    <pathLayout connectionType="BEZIER">
      <controlPoint x="120" y="0"/><controlPoint x="120" y="-80"/>
    </pathLayout>
  </path>
  <path name="CA" sourcePoint="C" destinationPoint="A" maxVelocity="1000">
    <peripheralOperation locationName="Gate" name="Open"/>
  </path>
  <path name="AC" sourcePoint="A" destinationPoint="C" maxVelocity="1000" locked="true"/>
  <vehicle name="V"><property name="vda5050:mapId" value="hall"/></vehicle>
  <locationType name="Plug"><allowedOperation name="CHARGE"/></locationType>
  <locationType name="Bench"><allowedOperation name="Unload"/></locationType>
  <location name="Plug 1" type="Plug"><link point="A"/></location>
  <location name="Bench 1" type="Bench"><link point="C"/></location>
  <location name="Bench 2" type="Bench" locked="true"><link point="B"/></location>
  <block name="Bend" type="SINGLE_VEHICLE_ONLY"><member name="BC"/><member name="B"/></block>
  <visualLayout name="v" scaleX="50.0" scaleY="50.0"/>
</model>
"""
