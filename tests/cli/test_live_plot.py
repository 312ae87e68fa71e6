"""The plot in text of `rfauto live`."""

import io
import math
import re

import pytest

from rfauto.cli import text_plot
from rfauto.cli.terminal import Terminal
from rfauto.sequencer.events import LiveReading, Notice
from tests.helpers import command, sequence
from tests.report.records import bursts, trace_of


def shown(monkeypatch, events, *, is_terminal, encoding="utf-8", columns=80):
    stream = io.TextIOWrapper(io.BytesIO(), encoding, newline="\n")
    stream.isatty = lambda: is_terminal
    monkeypatch.setattr("sys.stdout", stream)
    monkeypatch.setenv("COLUMNS", str(columns))
    monkeypatch.setenv("TERM", "xterm")
    terminal = Terminal(is_result=True)
    for event in events:
        terminal.tell(event)
    return stream.buffer.getvalue().decode(encoding)


READING = LiveReading("average 10.00 dBm", bursts(), 10.0)


@pytest.mark.parametrize("trace", [bursts(), bursts(rough=True), bursts(on=2)])
def test_each_burst_shows_once(trace):
    *rows, axis = text_plot.lines(trace, 10.0, 79)
    assert len(rows[-1].split("|")[1].split()) == 4
    assert (len(axis), axis[-5:]) == (79, " 4 ms")


def test_levels_are_at_the_radios_port():
    assert text_plot.lines(bursts(0.5), 20.0, 79)[0].startswith("  18 dBm |####")


@pytest.mark.parametrize("levels_dbm", [[], [0.0], [-150.0] * 100, [math.nan, math.inf, 9.9e37] * 30])
@pytest.mark.parametrize("width", [5, 30, 79])
def test_any_trace_fits_any_width(levels_dbm, width):
    assert all(len(line) <= width for line in text_plot.lines(trace_of(levels_dbm), 0.0, width))


def test_a_pipe_gets_plain_lines(monkeypatch):
    text = shown(monkeypatch, [READING, READING, LiveReading("no signal", None, 0.0)], is_terminal=False)
    assert re.fullmatch(r"([ -~]{1,79}\n){15}", text)


@pytest.mark.parametrize(("encoding", "mark"), [("utf-8", "█"), ("cp437", "█"), ("cp1252", "#"), ("ascii", "#")])
def test_a_terminal_gets_what_its_code_page_has(monkeypatch, encoding, mark):
    assert mark in shown(monkeypatch, [READING], is_terminal=True, encoding=encoding)


def test_a_terminal_keeps_one_plot_and_erases_nothing_else(monkeypatch):
    events = [READING, READING, Notice("status", "Waiting"), READING]
    assert shown(monkeypatch, events, is_terminal=True, columns=50).count("\x1b[1A") == 6


def test_a_command_to_copy_is_not_broken_into_lines(monkeypatch):
    text = "To take them again: rfauto resume runs/2026-12-21-door-sensor --again wifi,802.11g"
    assert text in shown(monkeypatch, [Notice("found", text)], is_terminal=True, columns=40)


@pytest.mark.parametrize("instrument", ["keysight-n1911a", "keysight-x-series"])
def test_live_draws_the_bursts(instrument):
    text = command("live", sequence(), "--simulate", "--instrument", instrument, "--seconds", 0, status=0).stdout
    assert re.search(r"SIMULATED.*\n +-?\d+ dBm \|.*#", text)
