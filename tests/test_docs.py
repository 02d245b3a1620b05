"""The manual's links lead somewhere, and the functions that it names exist."""

import re
from importlib import import_module

import pytest
from test_examples import PAGES, ROOT


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", page.read_text()):
        assert (page.parent / path).exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", (page.parent / path).read_text())
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_the_table_of_equations_names_real_functions():
    text = (ROOT / "docs/method.md").read_text().partition("## From the paper to the code")[2]
    rows = re.findall(r"`([\w.]+)` in `([\w/]+)\.py`", text)
    assert len(rows) > 20
    for name, path in rows:
        found = import_module(f"shellads.solver.{path.replace('/', '.')}")
        for part in name.split("."):
            found = getattr(found, part)
