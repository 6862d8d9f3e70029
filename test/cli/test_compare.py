"""`dmapd compare` over many files and seeds."""

import json
import subprocess
import sys
from pathlib import Path
from statistics import fmean, median

import pytest
from scipy.stats import ttest_rel

from test.cli.test_run import rows_of, write_corridor
from test.own_strategies import write_strategies

TWO = "--strategy tp --strategy dynamic-tp --jobs 1"
GIVES_UP = """\
from dmapd_fleet import Strategy, make_strategy


class OnOddSeeds(Strategy):
    def __init__(self, seed):
        self.inner, self.gives_up = make_strategy("dynamic-tp"), seed % 2

    def plan(self, board):
        if not (self.gives_up and "far" in board.waiting and len(board.waiting) == 1):
            self.inner.plan(board)
"""


def write_files(*distances):
    """In each file `dynamic-tp` takes twice the distance, and `tp` four steps more."""
    for far in distances:
        order = {"id": "o", "items": [[far, 0]], "additions": [{"at": 1, "items": [[2, 0]]}]}
        write_corridor(orders=[order | {"deadline": 12}])
        Path("s.yaml").rename(f"{far}.yaml")


def flowtimes(data, name, file=None):
    runs = [run for run in data["runs"] if run["strategy"] == name]
    return [run["mean_flowtime"] for run in runs if file in (None, run["file"])]


def test_the_seeds_of_one_file_are_paired(dmapd):
    write_corridor()
    data = json.loads(dmapd(f"compare s.yaml {TWO} --seed 3 --seeds 6 --delay 0.3 --json").out)
    own, baseline = flowtimes(data, "dynamic-tp"), flowtimes(data, "tp")
    found = data["strategies"]["dynamic-tp"]["mean_flowtime"]
    assert len(set(own)) > 1
    assert (found["mean"], found["median"], found["worst"]) == (fmean(own), median(own), max(own))
    expected = ttest_rel(own, baseline).confidence_interval()
    assert found["difference"]["interval"] == pytest.approx(list(expected))
    alone = json.loads(dmapd("run s.yaml --strategy tp --seed 8 --delay 0.3 --json").out)
    assert alone["mean_flowtime"] == baseline[-1]


def test_with_several_files_each_file_is_one_sample(dmapd):
    write_files(3, 5, 7)
    files = "3.yaml", "5.yaml", "7.yaml"
    data = json.loads(dmapd(f"compare {TWO} --seeds 4 --delay 0.3 --json", *files).out)
    means = ([fmean(flowtimes(data, name, f)) for f in files] for name in ("dynamic-tp", "tp"))
    difference = data["strategies"]["dynamic-tp"]["mean_flowtime"]["difference"]
    assert difference["pairs"] == 12
    assert difference["interval"] == pytest.approx(list(ttest_rel(*means).confidence_interval()))


def test_the_tables_and_the_csv_cover_each_file_once(dmapd):
    write_files(3, 5, 7)
    status, out, _ = dmapd(f"compare 3.yaml 5.yaml 7.yaml ./7.yaml {TWO} --csv c.csv")
    text = " ".join(out.split())
    assert (status, "*" in text) == (0, False)
    assert "3 files with 1 seed. Intervals are paired, over the files." in text
    assert "tp 3/3 14.0 14.0 18.0 dynamic-tp 3/3 10.0 10.0 14.0 -28.6% Against" in text
    assert "tp 3/3 33.3% 0.0% 0.0% dynamic-tp 3/3 66.7% 100.0% 0.0% +33.3%" in text
    rows = [(r["strategy"], r["file"], r["seed"], r["mean_flowtime"]) for r in rows_of("c.csv")]
    assert (len(rows), rows[-1]) == (6, ("dynamic-tp", "7.yaml", "0", "14"))


def test_one_sample_gives_no_interval(dmapd):
    write_corridor()
    data = json.loads(dmapd(f"compare s.yaml {TWO} --seeds 1 --json").out)
    difference = data["strategies"]["dynamic-tp"]["makespan"]["difference"]
    assert difference == {"pairs": 1, "mean": -4, "interval": None, "baseline": 12}


def test_a_run_with_a_stuck_order_is_named_and_flatters_no_figure(dmapd, tmp_path, monkeypatch):
    Path("gives_up.py").write_text(GIVES_UP)
    monkeypatch.syspath_prepend(tmp_path)
    near, far = {"id": "near", "items": [[1, 0]]}, {"id": "far", "items": [[7, 0]]}
    write_corridor(orders=[near | {"deadline": 5}, far | {"deadline": 50}])
    options = "--strategy tp --strategy gives_up:OnOddSeeds --seeds 4 --jobs 1"
    status, out, err = dmapd(f"compare s.yaml {options}")
    text = " ".join(out.split())
    assert (status, err.count("left 1 stuck, such as far")) == (1, 2)
    assert "gives_up:OnOddSeeds on s.yaml with seed 3" in err
    assert "tp 4/4 9.0 9.0 9.0 gives_up:OnOddSeeds 2/4 9.0* 9.0* 9.0* +0.0%*" in text
    assert "gives_up:OnOddSeeds 4/4 75.0% 75.0% 50.0% -25.0%" in text
    assert "* Without runs that left an order incomplete" in text


def test_with_no_complete_run_there_is_no_flowtime(dmapd):
    write_corridor(events=[{"at": 0, "close": [[3, 0]]}])
    status, out, _ = dmapd(f"compare s.yaml {TWO} --seeds 2")
    assert (status, "dynamic-tp 0/2 n/a n/a n/a" in " ".join(out.split())) == (1, True)


def test_files_under_different_rules_are_told_apart(dmapd):
    write_files(3)
    write_corridor(durations={"turn": 1})
    out = dmapd(f"compare 3.yaml s.yaml {TWO}").out
    assert "The rule in 3.yaml is lockstep" in out
    assert "The rule in s.yaml is the token server's" in out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("gone.yaml", "gone.yaml: cannot be read"),
        ("s.yaml --csv s.yaml", "would be overwritten"),
        ("s.yaml --lockstep", "--lockstep: s.yaml: in lockstep no robot may be late"),
        ("--seeds 0", "--seeds"),
    ],
)
def test_bad_input_in_any_file_is_refused_before_a_run(dmapd, words, message):
    write_files(3)
    write_corridor(events=[{"at": 1, "stall": "r1", "steps": 2}])
    status, out, err = dmapd(f"compare 3.yaml {words}")
    assert (status, out) == (2, "")
    assert message in err


def test_workers_run_a_users_strategy_from_the_current_folder(dmapd, tmp_path):
    write_strategies(tmp_path)
    write_corridor()
    words = "compare s.yaml --seeds 2 --delay 0.3 --json --strategy"
    command = [sys.executable, "-P", "-m", "dmapd_fleet.cli.main", *words.split(), "mine:Mine"]
    result = subprocess.run([*command, "--jobs", "2"], capture_output=True, text=True, check=True)
    here = json.loads(dmapd(f"{words} dynamic-tp --jobs 1").out)
    assert flowtimes(json.loads(result.stdout), "mine:Mine") == flowtimes(here, "dynamic-tp")
    assert "planning with seed 1" in result.stderr
