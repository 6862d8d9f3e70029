"""Fails if JUnit reports hold no test that ran, or one that was skipped for another reason."""

import argparse
import re
from pathlib import Path
from xml.etree import ElementTree

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("allowed", type=re.compile, help="a pattern of the reasons that are expected")
parser.add_argument("reports", type=Path, nargs="+")
arguments = parser.parse_args()

faults = []
for report in arguments.reports:
    cases = list(ElementTree.parse(report).iter("testcase"))
    skips = [(case, skip) for case in cases for skip in case.iter("skipped")]
    if len(skips) == len(cases):
        faults.append(f"{report.name}: no test ran")
    for case, skip in skips:
        if not arguments.allowed.search(reason := skip.text or skip.attrib["message"]):
            faults.append(f"{case.attrib['name']} was skipped: {reason}")
if faults:
    raise SystemExit("\n".join(faults))
