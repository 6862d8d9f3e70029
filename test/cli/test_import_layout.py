import re
from pathlib import Path

from test.files.layouts.samples import BUILDING


def test_an_imported_layout_runs_with_the_suggested_keys(dmapd):
    Path("tower.yaml").write_text(BUILDING)
    Path("sites").mkdir()
    assert "give --graph N" in dmapd("import tower.yaml").err
    assert "are for Nav2 maps" in dmapd("import tower.yaml --graph 0 --cell-size 1").err
    status, _, err = dmapd(line := "import tower.yaml --graph 0 --radius 0.3 -o sites/a.yaml")
    assert (status, "Its lifts: Lift" in err) == (0, True)
    site = Path("sites/a.yaml")
    site.write_text(text := re.sub(r"(?m)^# (?=\w+:)", "", site.read_text()))
    assert "1 of 1 complete" in dmapd("run sites/a.yaml").out
    assert ("exists already" in dmapd(line).err, site.read_text()) == (True, text)
