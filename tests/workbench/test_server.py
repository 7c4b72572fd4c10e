"""Who may write through `spi edit`, and what is on the disk when it ends."""

import json
import os
from pathlib import Path

import pytest

import spi
from spi.workbench.server import MOST_BYTES
from tests.support import run_spi
from tests.workbench.planner import Server

LINE = Path(__file__).with_name("line.yaml").read_text()
SHIFT = {"action": "add", "list": "edits", "entries": [{"trains": ["101"], "shift": 5}]}


@pytest.fixture
def serve(tmp_path):
    servers = []

    def start(*options):
        servers.append(Server(file, "--workers=1", *options))
        return servers[-1]

    (file := tmp_path / "line.yaml").write_text(LINE)
    yield start
    for each in servers:
        each.process.kill()
        each.process.wait()


def plan_after(server, version):
    news = {"serial": "", "version": 0}
    while news["version"] <= version:
        news = json.loads(server.request("GET", f"/news?after={news['serial']}")[1])
    return news


def test_a_write_needs_the_token_and_the_own_origin_and_survives_a_kill(serve):
    server = serve()
    plan_after(server, 0)
    assert server.token not in server.request("GET", "/")[1] + server.request("GET", "/news")[1]
    elsewhere = f"example.org:{server.port}"
    for status, headers in (
        (403, {"Authorization": None}),
        (403, {"Authorization": f"Bearer {server.token[:-1]}"}),
        (403, {"Origin": None}),
        (403, {"Origin": "http://example.org"}),
        (403, {"Origin": f"http://{elsewhere}", "Host": elsewhere}),
        (413, {"Content-Length": str(MOST_BYTES + 1)}),
        (411, {"Content-Length": "-1"}),
    ):
        assert server.post(SHIFT, **headers)[0] == status
    assert server.post([SHIFT])[0] == 400
    assert server.file.read_text() == LINE

    assert json.loads(server.post(SHIFT)[1])["refusal"] is None
    server.process.kill()
    assert server.file.read_text() == f"{LINE}edits:\n  - {{trains: [101], shift: 5}}\n"
    assert os.listdir(server.file.parent) == ["line.yaml"]


def test_a_save_from_an_editor_is_planned_and_the_last_plan_is_written(serve, tmp_path):
    server = serve("-o", "out")
    version = plan_after(server, 0)["version"]
    server.file.write_text(LINE + "edits: [{trains: 101, cancel: true}]\n")
    plan_after(server, version)
    assert server.end() == 0
    result = spi.load_timetable(tmp_path / "out/timetable.json")
    assert (len(result.trains), spi.check(server.file, result).violations) == (8, ())
    assert "/assets/" not in (tmp_path / "out/index.html").read_text()


def test_a_file_that_is_not_there_is_an_error(tmp_path):
    assert "no such file" in run_spi("edit", tmp_path / "none.yaml", status=2)
