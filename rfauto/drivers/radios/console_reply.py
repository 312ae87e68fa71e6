"""Picking one command's reply out of what a console prints: echo, colours, log lines and redrawn prompts."""

import re
from dataclasses import dataclass, field

_ESCAPE = re.compile(r"\x1b(?:\[[0-9;?]*[ -/]*[@-~]|\][^\x07]*\x07|[()][0-9A-B]|[=>78c])|[\x00\x07]")
# A shell that wants to print a log line first wipes the line that it is on.
_ERASE = re.compile(r"(?:\x1b\[\d+[DA])+\x1b\[0?J|\r\x1b\[[02]?[KJ]|\x1b\[2K\r")


def visible(text: str) -> str:
    return _ESCAPE.sub("", text)


@dataclass
class Reply:
    lines: list[str] = field(default_factory=list)  # all but the echo, log lines included
    echoed: bool = False
    prompted: bool = False  # a prompt that ends the reply
    maybe_prompted: bool = False  # something like one, which counts only if silence follows
    last_line: str = ""


def parse(received: str, sent: str, prompts: tuple[str, ...], echoes: bool) -> Reply:
    """`received` is all that came since `sent` went out, so no escape sequence is cut in two."""
    reply = Reply()
    for index, part in enumerate(_ERASE.split(received)):
        redraw_due = index > 0
        *whole, open_line = re.split(r"[\r\n]+", visible(part))
        for line, is_whole in [*((line, True) for line in whole), (open_line, False)]:
            prompt = next((each for each in prompts if line.startswith(each) or line == each.rstrip()), None)
            rest = line[len(prompt or "") :].strip()
            if (
                sent
                and is_whole
                and not reply.echoed
                and (rest == sent or line.rstrip().endswith(" " + sent))
                and _is_echo(line, sent, prompts)
            ):
                reply.echoed, reply.prompted, reply.maybe_prompted, redraw_due = True, False, False, False
                continue
            in_turn = reply.echoed or not echoes or not sent
            if in_turn and prompt is not None and not redraw_due and line.startswith(prompt):
                reply.prompted = True
            elif in_turn and not is_whole:
                reply.maybe_prompted = prompt is not None or line.rstrip().endswith(prompts[0].strip())
            redraw_due = redraw_due and prompt is None
            if rest and is_whole:
                reply.lines.append(rest)
        reply.last_line = open_line
    return reply


def _is_echo(line: str, sent: str, prompts: tuple[str, ...]) -> bool:
    """Nothing but a prompt may stand before it: a refusal can quote the command too."""
    before = line.rstrip().removesuffix(sent).strip()
    return not before or before.endswith(prompts[0].strip())
