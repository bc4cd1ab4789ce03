"""Every Python block in the README and the manual runs, page by page."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


def blocks(page):
    return re.findall(
        r"^```python\n(.*?)^```$", page.read_text(encoding="utf-8"), flags=re.DOTALL | re.MULTILINE
    )


PAGES = [page for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))] if blocks(page)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path):
    # A process of its own, since some pages change lalsimulation for everyone in it.
    (tmp_path / "page.py").write_text("\n".join(blocks(page)), encoding="utf-8")
    done = subprocess.run([sys.executable, "page.py"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-3000:]
    assert "AccuracyWarning" not in done.stderr


def test_the_overview_figure_is_drawn(tmp_path):
    subprocess.run([sys.executable, ROOT / "docs" / "examples" / "overview.py"], cwd=tmp_path, check=True)
    assert (tmp_path / "overview.png").stat().st_size > 10_000
