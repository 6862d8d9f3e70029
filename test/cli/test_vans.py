"""`dmapd run` gives its results by van."""

import csv
import json
from pathlib import Path

SITE = """\
map: {width: 8, height: 3}
stations: {dock: [0, 1]}
skus: {tea: [7, 1]}
robots: [{id: r1, start: [0, 0]}]
time_zone: Europe/Berlin
vans: {"<north>": "08:01", "[b]south": 5}
orders: orders.csv
"""


def test_the_summary_the_json_the_csv_and_the_report_are_by_van(dmapd):
    Path("orders.csv").write_text("order,sku,van\na,tea,<north>\nb,tea,[b]south\nc,tea,\n")
    Path("day.yaml").write_text(SITE)
    refused = dmapd("run day.yaml")
    assert refused.status == 2 and "start_time: is needed" in refused.err
    Path("day.yaml").write_text(f"{SITE}start_time: 2026-03-04 08:00\n")
    said = " ".join(dmapd("run day.yaml --csv r.csv --report r.html").out.split())
    assert "Van [b]south 1 of 1 complete, 1 late; ready 10 s after its cut-off" in said
    assert "Van <north> 1 of 1 complete, 0 late; ready 31 s before its cut-off" in said
    vans = json.loads(dmapd("run day.yaml --json").out)["vans"]
    north = {"van": "<north>", "cut_off": 60, "orders": 1, "completed": 1, "late": 0, "ready": 29}
    assert vans[1] == north
    rows = csv.DictReader(Path("r.csv").read_text("utf-8-sig").splitlines())
    assert [row["van"] for row in rows] == ["<north>", "[b]south", ""]
    assert "<th>&lt;north&gt;<td>2026-03-04 08:01<td>1<td>1<td>0" in Path("r.html").read_text()
