"""Ctrl-C and its kin as a request to stop."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from rfauto.drivers.links.pace import Pace

_EXIT_STATUS = {"SIGINT": 130, "SIGBREAK": 130, "SIGTERM": 143, "SIGHUP": 129}


@contextmanager
def stopping_on_signals() -> Iterator[Pace]:
    pace = Pace()
    statuses = {number: status for name, status in _EXIT_STATUS.items() if (number := getattr(signal, name, None))}
    if (hang_up := getattr(signal, "SIGHUP", None)) and signal.getsignal(hang_up) == signal.SIG_IGN:  # under nohup
        del statuses[hang_up]
    handled = statuses if threading.current_thread() is threading.main_thread() else {}
    before = {number: signal.signal(number, lambda got, _: pace.request_stop(statuses[got])) for number in handled}
    try:
        yield pace
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
