"""Prints each failure in JUnit reports, with the output that its test captured."""

import sys
from xml.etree import ElementTree

for report in sys.argv[1:]:
    for case in ElementTree.parse(report).iter("testcase"):
        if failures := [*case.iter("failure"), *case.iter("error")]:
            print(f"FAILED {case.get('classname')}::{case.get('name')}")
            for output in *case.iter("system-out"), *case.iter("system-err"):
                print(output.text)
            for failure in failures:
                print(failure.get("message"))
