import shutil
import sys
from pathlib import Path

import pytest
from starlette.testclient import TestClient

from rfauto.web.app import create_app
from rfauto.web.run_state import RunState
from rfauto.web.workspace import Workspace
from tests.helpers import DATA, Rig, sequence, wait_for

pytestmark = pytest.mark.usefixtures("no_plots")


@pytest.fixture
def page(tmp_path, monkeypatch):
    shutil.copytree(DATA / "run-format-1", "private-run")
    sequence(name="private.yaml")
    sequence(name="served/sequence.yaml")
    monkeypatch.chdir("served")
    workspace = Workspace(tmp_path / "served")
    desk = RunState(workspace.name_of)
    with TestClient(create_app(workspace, desk, 8750), "http://127.0.0.1:8750") as client:
        yield client
    desk.stop(wait=True)


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "evil.example:8750"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://evil.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
)
def test_a_foreign_host_or_origin_is_refused(page, headers):
    assert page.post("/api/start", json={"sequence": "sequence.yaml"}, headers=headers).status_code == 403
    assert page.get("/", headers=headers).status_code == 403
    assert page.get("/api/state").json()["phase"] == "idle"


def test_a_plain_form_cannot_start_a_run(page):
    assert (
        page.post(
            "/api/start", content='{"sequence": "sequence.yaml"}', headers={"Content-Type": "text/plain"}
        ).status_code
        == 415
    )


def test_a_path_outside_the_folder_is_refused(page, tmp_path):
    if sys.platform != "win32":
        Path("link.yaml").symlink_to(tmp_path / "private.yaml")
        Path("linked-run").symlink_to(tmp_path / "private-run")
    for name in ("../private.yaml", str(tmp_path / "private.yaml"), "link.yaml", ["sequence.yaml"]):
        assert page.post("/api/start", json={"sequence": name}).status_code == 404
    for name in ("../private-run", str(tmp_path / "private-run"), "linked-run"):
        assert page.get("/exhibit.html", params={"run": name}).status_code == 404
        assert page.post("/api/resume", json={"run": name}).status_code == 404
    assert page.get("/static/%2e%2e/app.py").status_code == 404


def test_one_run_at_a_time_and_one_answer_for_one_prompt(page):
    def state():
        return page.get("/api/state").json()

    with Rig("sequence.yaml") as rig:
        request = {"sequence": "sequence.yaml", "bench": "bench.yaml"}
        assert page.post("/api/start", json=request).status_code == 200
        assert page.post("/api/start", json=request).status_code == 409
        wait_for(lambda: state()["prompt"])
        number = state()["prompt"]["number"]
        assert page.post("/api/answer", json={"number": number - 1}).json()["prompt"]
        assert rig.starts == []
        page.post("/api/answer", json={"number": number})
        wait_for(lambda: state()["phase"] == "finished")
    assert state()["result"]["verdict"] == "pass"
    assert page.get("/api/files").json()["runs"][0]["simulated"]
