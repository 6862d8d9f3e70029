import pytest

from dmapd_fleet import InputError
from dmapd_fleet.files.scenarios.warehouse import files_of, load_site_or_warehouse
from dmapd_fleet.sim.warehouse import WarehouseSimulation
from test.core.warehouse.sites import OPTIONS

MODULE = """map: {width: 5, height: 5}
stations: {out: [2, 4]}
skus: {tea: [2, 2]}
robots: [{id: r1, start: [0, 0]}]
"""
WAREHOUSE = """modules:
  dry: {scenario: dry.yaml, transfer: 5}
  cold: {scenario: cold.yaml, transfer: 9}
consolidation: {slots: 2}
orders:
  - {id: c1, items: [tea, peas]}
"""
COLD = MODULE.replace("tea", "peas")
CLOCK = "start_time: 2027-01-04T08:00:00+01:00\ntime_zone: Europe/Berlin\n"


@pytest.fixture
def load(tmp_path):
    def load(text=WAREHOUSE, cold=COLD):
        for name, each in {"dry": MODULE, "cold": cold, "warehouse": text}.items():
            (tmp_path / f"{name}.yaml").write_text(each)
        return load_site_or_warehouse(tmp_path / "warehouse.yaml")

    return load


def test_a_warehouse_is_read_with_its_modules(load, tmp_path):
    warehouse = load()
    assert (warehouse.slots, warehouse.modules["cold"].transfer) == (2, 9)
    assert len(files_of(tmp_path / "warehouse.yaml")) == 3


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("cold.yaml", "lost.yaml", 3, "lost.yaml"),
        ("  cold:", "  cold-room:", 3, "ROS namespace"),
        ("transfer: 9", "transfer: 9, max_wait: 8", 3, "at least the module's transfer"),
        ("transfer: 9", "transfr: 9", 3, "transfr"),
        ("slots: 2", "slots: 0", 4, "slots"),
        ("peas]", "pees]", 6, "pees"),
        ("peas]", "[0, 0]]", 6, "name a SKU"),
        ("peas]", "peas], additions: [{at: 3, items: [[0, 0]]}]", 6, "name a SKU"),
        ("peas]", "peas], van: noon", 6, "noon"),
        ("peas]}", "peas]}\nevents:\n  - {at: 3, close: [[0, 0]]}", 8, "that module's file"),
    ],
)
def test_an_error_has_its_line(load, old, new, line, cause):
    with pytest.raises(InputError, match=rf"warehouse.yaml: line {line},.*{cause}"):
        load(WAREHOUSE.replace(old, new))


def test_an_error_in_a_module_has_that_files_line(load):
    with pytest.raises(InputError, match=r"cold.yaml: line 3,"):
        load(cold=COLD.replace("[2, 2]", "[9, 9]"))


@pytest.mark.parametrize("own", ["step_seconds: 2\n", CLOCK.replace("T08", "T09")])
def test_the_modules_share_one_clock(load, own):
    with pytest.raises(InputError, match=r"warehouse.yaml: line 3,"):
        load(WAREHOUSE + CLOCK, COLD + own)


def test_vans_and_a_modules_station_hours_keep_the_warehouses_clock(load):
    text = WAREHOUSE.replace("peas]", "peas], van: first") + CLOCK + "vans: {first: '08:10'}\n"
    hours = "time_zone: Europe/Berlin\nstation_hours: {out: {open: {from: '08:05', to: '17:00'}}}\n"
    with WarehouseSimulation(load(text, COLD + hours), OPTIONS, 1) as simulation:
        (van,) = simulation.run(2000).vans
    assert van.cut_off == 600 and 309 <= van.ready < 330
