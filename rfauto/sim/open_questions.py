"""What no source confirms about real instruments. The simulator offers every reading of the manuals."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from rfauto.errors import InputError, did_you_mean


@dataclass(frozen=True)
class Question:
    asks: str
    settings: tuple[str, ...]  # the first is the default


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
