"""The alarm stays until that very radio is known to be off."""

from pathlib import Path

import pytest
from starlette.testclient import TestClient

from rfauto.web.app import create_app
from rfauto.web.run_state import RunState
from rfauto.web.workspace import Workspace
from tests.helpers import Rig, sequence, wait_for

pytestmark = pytest.mark.usefixtures("no_plots")


def new_page():
    workspace = Workspace(Path.cwd())
    return TestClient(create_app(workspace, RunState(workspace.name_of), 8750), "http://127.0.0.1:8750")


def finished(page, command, **body):
    def ended():
        state = page.get("/api/state").json()
        if state["prompt"]:
            page.post("/api/answer", json={"number": state["prompt"]["number"]})
        return state["phase"] == "finished"

    assert page.post(f"/api/{command}", json=body).status_code == 200
    wait_for(ended)
    return page.get("/api/state").json()


def lamp(state):
    return state["transmitter"], "alarm" in state


def test_the_alarm_outlasts_other_runs_and_a_new_page_until_the_radio_is_seen_off():
    page = new_page()
    assert lamp(page.get("/api/state").json()) == ("unchecked", False)
    with Rig(sequence(more="channels: [0]"), faults=("ignored-stop",)) as rig:
        state = finished(page, "start", sequence="sequence.yaml", bench="bench.yaml")
        run = state["result"]["run"]
        assert lamp(state) == ("unknown", True)
        assert lamp(finished(page, "start", sequence="sequence.yaml")) == ("unknown", True)  # on the simulator
        assert lamp(finished(page, "show", run=run)) == ("unknown", True)
        assert lamp(page.post("/api/show", json={}).json()) == ("unknown", True)
        assert lamp(finished(other := new_page(), "show", run=run)) == ("unknown", True)
        rig.world.faults.mend()
        assert lamp(finished(other, "start", sequence="sequence.yaml", bench="bench.yaml")) == ("off", False)
        assert lamp(finished(page, "resume", run=run)) == ("off", False)
