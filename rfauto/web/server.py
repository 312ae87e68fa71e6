"""Serves the operator page on this computer alone."""

import socket
import threading
from collections.abc import Callable
from pathlib import Path

import uvicorn

from rfauto.errors import InputError
from rfauto.jobs.signals import stopping_on_signals
from rfauto.web.app import create_app
from rfauto.web.run_state import RunState
from rfauto.web.workspace import Workspace


def serve_page(folder: Path, port: int, announce: Callable[[str], None]) -> tuple[int, tuple[str, ...]]:
    """Until a signal, which first stops any run. Returns the exit status, and the radios that may still be on."""
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise InputError(f"Port {port} cannot be used ({error.strerror}). Give another with --port.") from None
    port, workspace = listener.getsockname()[1], Workspace(folder)
    state = RunState(workspace.name_of)
    server = uvicorn.Server(uvicorn.Config(create_app(workspace, state, port), log_level="warning", lifespan="off"))
    # In a thread, so that the signals are ours and not uvicorn's.
    thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
    with stopping_on_signals() as pace:
        thread.start()
        announce(f"http://127.0.0.1:{port}/")
        exit_status = pace.wait_for_stop()
        state.stop(wait=True)
        server.should_exit = True
        thread.join(5)
        state.stop(wait=True)  # one that was started in that last moment
    return exit_status, state.lamp.left_on()
