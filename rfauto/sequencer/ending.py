"""How a use of the bench ended."""

from dataclasses import dataclass

from rfauto.errors import BenchError, InputError, RfautoError


@dataclass(frozen=True)
class Ending:
    fault: RfautoError | None
    left_on: tuple[str, ...]
    recorded: bool = False  # whether the run folder was touched


def together(failures: list[RfautoError], refusals: list[str]) -> RfautoError | None:
    """One error for all that is wrong. It is a bench fault if anything could not be reached."""
    if any(isinstance(failure, BenchError) for failure in failures):
        return BenchError("\n".join([*map(str, failures), *refusals]))
    return InputError(*map(str, failures), *refusals) if failures or refusals else None
