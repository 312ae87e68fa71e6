"""What no source confirms about real instruments. The simulator offers every reading of the manuals."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from rfauto.errors import InputError, did_you_mean


@dataclass(frozen=True)
class Question:
    asks: str
    settings: tuple[str, ...]  # the first is the default


METER_QUESTIONS = {
    "trace-point": Question("Is a point of a Keysight trace a mean, or one sample?", ("mean", "sample")),
    "free-run": Question("Does a Keysight peak meter that runs free average over its gate?", ("gate", "own-window")),
    "trigger-bandwidth": Question("What bandwidth does the trigger see?", ("full", "video", "narrow")),
    "gate-capture": Question("Do gate and trace come from one capture?", ("shared", "separate")),
    "trace-time": Question("Is the length of a trace taken as asked?", ("exact", "rounded")),
    "nrp-finest-point": Question("How short may a point of an NRP's trace be?", ("1us", "10us")),
    "nrp-overload": Question("How does an NRP report an overload?", ("corrupt-data", "device-error", "not-at-all")),
}


def assumptions(chosen: Iterable[str], questions: Mapping[str, Question]) -> dict[str, str]:
    """The setting of every question, from `NAME=SETTING` for those that are not to have their default."""
    assumed = {name: question.settings[0] for name, question in questions.items()}
    for name, _, setting in (text.partition("=") for text in chosen):
        if name not in questions:
            raise InputError(f"--assume: unknown switch '{name}'. {did_you_mean(name, questions)}")
        if setting not in questions[name].settings:
            raise InputError(
                f"--assume: {name} has no setting '{setting}'. {did_you_mean('', questions[name].settings)}"
            )
        assumed[name] = setting
    return assumed
