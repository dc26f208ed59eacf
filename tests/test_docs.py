"""Every example in the README and the manual runs, in order, in an empty folder for each page."""

import csv
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from sixport import load_kit
from sixport.standards.strength import assess_kit
from tests.test_interface import offered

ROOT = Path(__file__).resolve().parents[1]
README = ROOT / "README.md"
PAGES = [README, *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(
    r"(?:^<!-- (?P<note>[^\n]*) -->\n+)?^```(?P<language>\w*)\n(?P<body>.*?)^```$", re.M | re.S
)
PICTURE = re.compile(r"!\[[^]]*\]\(images/([^)]+)\)")
DRAWN_ELSEWHERE = {"browser.png", "filters.png"}  # by tests.web.screenshots and hardware.budget


def steps(page):
    """The page's examples as Python statements. The README's commands go through a real shell."""
    shell = "bash" if page == README else "in_process"
    for block in BLOCK.finditer(page.read_text(encoding="utf-8")):
        note, language, body = block["note"] or "", block["language"], block["body"]
        if note.startswith("file: "):
            yield f"__import__('pathlib').Path({note[6:]!r}).write_text({body!r}, 'utf-8')"
        elif note.startswith("not run: "):
            continue
        elif language == "python":
            yield body
        elif language == "sh":
            yield f"__import__('importlib').import_module('tests.shell').{shell}({body!r})"


def pictures(page):
    """The pictures that the page shows, and that its own examples must draw."""
    return set(PICTURE.findall(page.read_text(encoding="utf-8"))) - DRAWN_ELSEWHERE


@pytest.mark.parametrize(
    "page",
    [pytest.param(p, marks=[pytest.mark.slow] * (p != README)) for p in PAGES if any(steps(p))],
    ids=lambda page: page.name,
)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)
    done = subprocess.run(
        [sys.executable, "-c", "\n".join(steps(page))],
        cwd=tmp_path,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    for name in pictures(page):
        drawn = list(tmp_path.rglob(name))
        assert len(drawn) == 1, f"the page's examples must draw {name}, once"
        if os.environ.get("SIXPORT_REDRAW"):
            shutil.copyfile(drawn[0], ROOT / "docs/images" / name)


def test_every_picture_belongs_to_a_page_whose_examples_run():
    drawn = {name for page in PAGES if any(steps(page)) for name in pictures(page)}
    assert {path.name for path in (ROOT / "docs/images").iterdir()} == drawn | DRAWN_ELSEWHERE


def test_the_shopping_list_has_the_prices_of_the_parts_lists():
    page = (ROOT / "docs/shopping-list.md").read_text(encoding="utf-8")
    rows = re.findall(r"\| (\d+) \|.*\| \[`(\w+)`\]\((.*)\) \|", page)
    assert len(rows) == 5
    for dollars, group, path in rows:
        parts = csv.DictReader((ROOT / "docs" / path).read_text(encoding="utf-8").splitlines())
        total = sum(float(part["total_usd"]) for part in parts if part["group"] == group)
        assert int(dollars) == round(total), (group, path)


def test_the_model_kit_is_good_over_the_whole_range(tmp_path):
    blocks = BLOCK.finditer((ROOT / "docs/calibrating.md").read_text(encoding="utf-8"))
    body = next(block["body"] for block in blocks if block["note"] == "file: my-kit.toml")
    (tmp_path / "kit.toml").write_text(body, encoding="utf-8")
    assert assess_kit(load_kit(tmp_path / "kit.toml"), np.linspace(3e8, 4.4e9, 821)).spans == ()


@pytest.mark.parametrize("option", ["--json", "--yes"])
def test_an_option_is_listed_for_just_the_commands_that_take_it(option):
    page = (ROOT / "docs/commands.md").read_text(encoding="utf-8")
    listed = re.findall(r"`([a-z ]+)`", re.search(rf"`{option}` \|.*Taken by (.*)", page)[1])
    entries = {(owner.removeprefix("$ sixport "), entry) for owner, entry in offered()}
    design = {f"design {word}" for owner, word in entries if owner == "design" and word[0] != "-"}
    named = {command for name in listed for command in (design if name == "design" else [name])}
    assert named == {owner for owner, entry in entries if entry == option}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
