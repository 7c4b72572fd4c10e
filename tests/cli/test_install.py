import json
import os
import subprocess
import sys
import zipfile

import spi
from tests.support import ROOT, run_spi


def test_a_built_wheel_holds_all_that_the_commands_need(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path],
        cwd=ROOT,
        check=True,
        capture_output=True,
    )
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path / "site")}}
    where = subprocess.check_output(
        [sys.executable, "-c", "import spi; print(spi.__file__)"], text=True, **outside
    )
    assert where.startswith(str(tmp_path))
    run_spi("init", **outside)
    assert "optimal" in run_spi("compile", "scenario.yaml", **outside)
    assert json.loads(run_spi("schema", **outside))["title"] == "spi scenario"


def test_help_loads_no_heavy_library():
    script = "import sys, spi.cli; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert not loaded & {"numba", "numpy", "pyscipopt", "networkx", "yaml", "jinja2"}


def test_the_docs_name_every_public_name_command_and_option():
    from typer.main import get_command

    from spi.cli import app

    def words(command):
        yield from (
            o for p in command.params for o in p.opts if o.startswith("--") and o != "--output"
        )
        for name, inner in getattr(command, "commands", {}).items():
            yield from (name, *words(inner))

    commands, api = ((ROOT / f"docs/{page}.md").read_text("utf-8") for page in ("commands", "api"))
    assert [word for word in words(get_command(app)) if word not in commands] == []
    assert [name for name in spi.__all__ if name not in api or not getattr(spi, name)] == []
