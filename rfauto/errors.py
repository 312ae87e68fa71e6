"""Every error that rfauto raises on purpose, with the exit status that it stands for."""

from collections.abc import Iterable

MOST_PROBLEMS_SHOWN = 50


class RfautoError(Exception):
    """The root of rfauto's exceptions. Its text says what happened, where, and what to do."""

    exit_status = 3


class InputError(RfautoError, ValueError):
    """Refused before anything was transmitted: bad input, a guard or a busy bench."""

    exit_status = 2

    def __init__(self, *problems: str) -> None:
        self.problems = tuple(dict.fromkeys(problems))
        shown = list(self.problems[:MOST_PROBLEMS_SHOWN])
        if len(self.problems) > len(shown):
            shown.append(f"... and {len(self.problems) - len(shown)} more.")
        super().__init__("\n".join(shown))


class BenchError(RfautoError):
    """A fault on the bench. Another attempt may cure it."""


class RefusedError(BenchError):
    """A radio or an instrument understood a command and said no."""


class OverloadError(BenchError):
    """Too much power at an instrument. Never tried again: a second dose may damage it."""


class StorageError(RfautoError):
    """The run folder cannot be written."""


class NobodyToAskError(RfautoError):
    """The operator has to act, and there is none."""


class StoppedError(RfautoError):
    """The operator or a signal ended the run."""

    def __init__(self, exit_status: int = 130) -> None:
        super().__init__("Stopped before the end.")
        self.exit_status = exit_status


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """The remedy for a name that is not among `choices`."""
    from difflib import get_close_matches

    known = list(choices)
    if close := get_close_matches(word.lower(), known, n=1):
        return f"Did you mean '{close[0]}'?"
    return f"Choose from: {', '.join(known)}." if known else "There are none to choose from."
