"""The HTTP reference, which the manual generates from the OpenAPI document."""

import re

from dmapd_fleet.web.api.app import Access, make_app
from docs.generate.http_api import page


def test_every_route_has_a_section_and_every_link_has_a_target():
    text, paths = page(), make_app(None, Access(), True).openapi()["paths"]
    headings = re.findall(r"(?m)^### (.+)", text)
    assert {f"{method.upper()} {path}" for path in paths for method in paths[path]} <= set(headings)
    assert set(re.findall(r"\]\(#(\w+)\)", text)) <= {heading.lower() for heading in headings}


def test_every_parameter_and_field_is_described_in_a_sentence():
    rows = re.findall(r"(?m)^\| `.+", page())
    assert rows and [row for row in rows if not row.endswith(". |")] == []
