"""Traces on the operator page."""

from pathlib import Path

import pytest
from starlette.testclient import TestClient

from rfauto.web.app import create_app
from rfauto.web.run_state import RunState
from rfauto.web.workspace import Workspace
from tests.helpers import Rig
from tests.report.records import METER, edited, with_bursts
from tests.web import test_page_in_a_browser as browser
from tests.web.test_page_in_a_browser import see, start

server, page = browser.server, browser.page


def test_a_trace_is_sent_when_asked_for_and_never_with_a_poll():
    edited(METER, with_bursts)
    workspace = Workspace(Path.cwd())
    with TestClient(create_app(workspace, RunState(workspace.name_of), 8750), "http://127.0.0.1:8750") as client:
        points = client.post("/api/show", json={"run": "run"}).json()["points"]
        assert len(client.get("/api/state").content) < 3000
        (trace,) = client.get("/api/traces", params={"point": points[2]["key"]}).json()
        assert f"Average {points[2]['average_dbm']:.2f} dBm" in trace["svg"]
        assert "bursts of 248 µs" in trace["caption"]
        assert client.get("/api/traces", params={"point": "unknown"}).json() == []


@pytest.mark.browser
def test_the_latest_trace_shows_while_it_runs_and_any_on_a_click(page, server):
    asked = []
    page.on("request", lambda request: "/api/traces" in request.url and asked.append(request.url))
    with Rig("device.yaml") as rig:
        rig.edit(', settle_ms: 0}\n  "wifi', ', settle_ms: 50}\n  "wifi')
        rig.edit("settle_ms: 0", "settle_ms: 600000")
        start(page, server)
        see(page, "#question", "connect bt")
        page.keyboard.press("Enter")
        see(page, "#question", "Move the cable")
        page.keyboard.press("Enter")
        see(page, "#activity", "wifi, 802.11b")
        see(page, "#traced", "edr-8dpsk, chip, 2480 MHz", "latest-trace")
        see(page, "#figures", "Power against time: bursts of")
        page.wait_for_function("() => document.querySelector('#figures img').naturalWidth > 0")
        assert len(asked) == len(set(asked))

        page.locator("#points tr").last.click()
        see(page, "#traced", "br-gfsk, chip, 2402 MHz", "chosen-trace")
        page.click("#follow")
        see(page, "#traced", "edr-8dpsk, chip, 2480 MHz")

        page.click("#stop")
        see(page, "#verdict", "INCOMPLETE")
        page.locator("#points").get_by_role("button", name="Trace").nth(1).press("Enter")
        see(page, "#traced", "br-gfsk, chip, 2441 MHz")
