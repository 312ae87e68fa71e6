"""S21 of a Touchstone 1 or 2 file, as loss."""

import io
import re
import warnings
from pathlib import Path

import numpy as np
from skrf.io.touchstone import Touchstone  # never skrf.Network(path): it unpickles the file

from rfauto.errors import InputError

_OPTIONS = (("hz", "khz", "mhz", "ghz"), ("s", "y", "z", "g", "h"), ("db", "ma", "ri"))
_DEFAULTS = ("ghz", "s", "ma")
_KEYWORDS = {
    *("version", "number of ports", "two-port data order", "number of frequencies", "number of noise frequencies"),
    *("reference", "matrix format", "network data", "noise data", "end"),
}


def read_touchstone(text: str, path: Path) -> list[tuple[float, float]]:
    lines, declared = _plain_lines(text, path)
    ports = declared.get("number of ports", path.suffix.lower().strip(".sp"))
    if ports != "2":
        raise InputError(f"{path}: not a two-port file. Save the path's S21 as .s2p.")
    file = io.StringIO("\n".join(lines))
    file.name = "path.ts" if "version" in declared else "path.s2p"
    try:
        with warnings.catch_warnings(action="ignore"):
            touchstone = Touchstone(file)
            frequencies_hz, parameters = touchstone.get_sparameter_arrays()
            losses_db = -20 * np.log10(np.abs(parameters[:, 1, 0]))
    except Exception as error:  # it has no exception of its own
        raise InputError(f"{path}: its rows do not hold a frequency and four S-parameters each ({error}).") from None
    if touchstone.noise is not None and touchstone.noise.shape[-1] != 5:
        raise InputError(f"{path}: the frequencies step back in mid-file. Save it as one rising sweep.")
    if declared.get("number of frequencies", str(len(losses_db))) != str(len(losses_db)):
        raise InputError(f"{path}: [Number of Frequencies] differs from its {len(losses_db)} rows. Save it again.")
    return list(zip((frequencies_hz / 1e6).tolist(), losses_db.tolist(), strict=True))


def _plain_lines(text: str, path: Path) -> tuple[list[str], dict[str, str]]:
    """The lines in the one spelling that the reader cannot mistake, and the version 2 keywords among them."""
    lines: list[str] = []
    declared: dict[str, str] = {}
    has_options = in_information = False
    for number, written in enumerate(text.split("\n"), 1):
        line = " ".join(written.partition("!")[0].lower().split())
        keyword, _, value = (part.strip() for part in line.removeprefix("[").partition("]"))
        if keyword in ("begin information", "end information"):
            in_information = keyword.startswith("begin")
        elif not line or in_information:
            continue
        elif line.startswith("["):
            if keyword not in _KEYWORDS:
                raise InputError(f"{path}:{number}: rfauto cannot use [{keyword}]. Save a plain two-port file.")
            declared[keyword] = value
            lines.append(f"[{keyword}] {value}")
        elif line.startswith("#"):
            if not has_options:
                lines.append(_option_line(line, f"{path}:{number}"))
            has_options = True
        elif not has_options:
            raise InputError(f"{path}:{number}: data with no option line above it. Add one, such as `# GHz S RI R 50`.")
        else:
            lines.append(_data_line(line, f"{path}:{number}"))
    if declared.get("matrix format", "full") != "full":
        # Both orders mean the same in half a matrix, and the reader fills in the other half for this one alone.
        lines = ["[two-port data order] 12_21" if line.startswith("[two-port") else line for line in lines]
    return lines, declared


def _option_line(line: str, where: str) -> str:
    found = re.search(r"\br ([\d.e+]+)", line)
    words = (line.replace(found[0], "") if found else line)[1:].split()
    chosen = [[word for word in words if word in choices] for choices in _OPTIONS]
    if sum(map(len, chosen)) < len(words) or any(len(each) > 1 for each in chosen):
        cause = "is a sweep over time, not frequency" if words.count("s") > 1 else "does not parse"
        raise InputError(f"{where}: the option line `{line}` {cause}. It should look like `# GHz S DB R 50`.")
    unit, parameter, form = (each[0] if each else default for each, default in zip(chosen, _DEFAULTS, strict=True))
    if parameter != "s":
        raise InputError(f"{where}: holds {parameter.upper()}-parameters. Save it with S-parameters.")
    return f"# {unit} s {form} r {found[1] if found else 50}"


def _data_line(line: str, where: str) -> str:
    plain = line if "." in line else line.replace(",", ".")
    for word in plain.split():
        try:
            float(word)
        except ValueError:
            raise InputError(f"{where}: '{word[:30]}' is not a number.") from None
    return plain
