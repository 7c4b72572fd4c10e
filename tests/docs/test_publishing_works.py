"""The guide to weekend works runs, and prints what it shows."""

import shutil

from tests.docs.pages import blocks, page
from tests.support import SCENARIOS, run_spi


def test_the_works_reach_the_feed(tmp_path):
    guide = page("how-to/publish-works")
    shutil.copytree(SCENARIOS / "lakeside-feed", tmp_path / "lakeside-feed")
    (tmp_path / "works.yaml").write_text(blocks(guide, "yaml")[0])
    importing, compiling, exporting = (command.split()[1:] for command in blocks(guide, "sh"))
    run_spi(*importing, cwd=tmp_path)
    assert "after the last train" in run_spi(*compiling, "--workers=1", cwd=tmp_path)
    assert run_spi(*exporting, cwd=tmp_path).startswith(blocks(guide, "text")[0])
