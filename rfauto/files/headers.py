"""What each column of a lab's table means."""

import re
import unicodedata
from collections.abc import Container, Iterable
from dataclasses import dataclass, replace

from rfauto.errors import InputError, did_you_mean
from rfauto.files.cells import UNITS, unit_named

# rfauto's own column names, each with the field that it fills and its unit.
NAMES: dict[str, tuple[str, str | None]] = {
    **{name: (name, None) for name in ("radio", "mode", "antenna", "chain", "population", "correlation")},
    **{name: (name, None) for name in ("streams", "extremity", "declared", "simulated")},
    "frequency_mhz": ("frequency", "mhz"),
    "frequency_ghz": ("frequency", "ghz"),
    "bandwidth_mhz": ("bandwidth", "mhz"),
    "power_dbm": ("power", "dbm"),
    "power_mw": ("power", "mw"),
    "peak_dbm": ("peak", "dbm"),
    "average_dbm": ("average", "dbm"),
    "eirp_dbm": ("eirp", "dbm"),
    "field_dbuv_m": ("field", "dbuv/m"),
    "field_distance_m": ("field_distance", "m"),
    "tune_up_db": ("tolerance", "db"),
    "max_tune_up_dbm": ("ceiling", "dbm"),
    "gain_dbi": ("gain", "dbi"),
    "gain_linear": ("gain", "numeric"),
    "directional_gain_dbi": ("directional_gain", "dbi"),
    "cable_loss_db": ("cable_loss", "db"),
    "duty_cycle": ("duty_cycle", "numeric"),
    "distance_cm": ("distance", "cm"),
    "distance_mm": ("distance", "mm"),
    "printed_power_mw": ("printed_power_mw", "mw"),
    "printed_gain_linear": ("printed_gain_linear", "numeric"),
    "printed_density_mw_cm2": ("printed_density_mw_cm2", "mw/cm2"),
    "printed_limit_mw_cm2": ("printed_limit_mw_cm2", "mw/cm2"),
    "printed_safe_distance_cm": ("printed_safe_distance_cm", "cm"),
}
KINDS = {
    **dict.fromkeys(("frequency", "bandwidth"), "frequency"),
    **dict.fromkeys(("power", "peak", "average", "total", "eirp", "erp", "ceiling", "target"), "power"),
    **dict.fromkeys(("chain_power", "printed_power_mw"), "power"),
    **dict.fromkeys(("gain", "directional_gain", "chain_gain", "printed_gain_linear"), "gain"),
    **dict.fromkeys(("distance", "field_distance", "printed_safe_distance_cm"), "distance"),
    **dict.fromkeys(("printed_density_mw_cm2", "printed_limit_mw_cm2"), "density"),
    "field": "field",
    "tolerance": "tolerance",
    "cable_loss": "loss",
    "duty_cycle": "share",
}
POWERS = ("power", "peak", "average", "total", "chain_power", "eirp", "erp", "field", "ceiling", "target")
CHAIN = re.compile(r"\b(?:chain|ant|antenna|port|tx)\W{0,2}(\d|[a-d])\b", re.IGNORECASE)

# The first pattern that a header matches decides. One with units given matches only a header in one of those.
_PATTERNS: tuple[tuple[str, Container[str | None] | None, str | None], ...] = (
    (r"limit|^mpe\b(?!.*(result|value))", UNITS["density"], "printed_limit_mw_cm2"),
    (r"", UNITS["density"], "printed_density_mw_cm2"),
    (r"(safe|compliance|recommended|where|mpe).*distance|distance.*(safe|limit)", None, "printed_safe_distance_cm"),
    (r"limit|margin|threshold|verdict|allow|setting|density|\bpsd\b|duty|loss|offset|factor|\bratio\b", None, None),
    (r"tolerance|tune ?up (value|tol)", None, "tolerance"),
    (r"tune ?up", ("db", "%"), "tolerance"),
    (r"max.*tune ?up|tune ?up.*max|(incl|with).* tune ?up", None, "ceiling"),
    (r"tune ?up|target", None, "target"),
    (r"(directional|array|beamforming) gain", None, "directional_gain"),
    (r"gain", None, "gain"),
    (r"", ("dbi", "dbd"), "gain"),
    (r"^(g|ant|antenna)$", ("numeric",), "gain"),
    (r"band ?width|\bo?bw\b", None, None),
    (r"freq", None, "frequency"),
    (r"", UNITS["frequency"], "frequency"),
    (r"(measur\w*|field).*dist", None, "field_distance"),
    (r"dist|separation", None, "distance"),
    (r"^[rd]$", UNITS["distance"], "distance"),
    (r"", UNITS["field"], "field"),
    (r"\be ?i ?r ?p\b", None, "eirp"),
    (r"\be ?r ?p\b", None, "erp"),
    (r"reading|\braw\b", None, "reading"),
    (r"\b(total|sum)\b", UNITS["power"], "total"),
    (r"\b(peak|pk)\b", None, "peak"),
    (r"\b(average|avg|av|rms|mean)\b", None, "average"),
    (r"power|\bpwr\b|\bpout\b", None, "power"),
    (r"^p\b|result|conducted|output|measured|level|\b(chain|ant|antenna|port)\W?\w\b", UNITS["power"], "power"),
    (r"\bmode\b", None, "mode"),
    (r"modulation|^(frequency )?band$", None, "second_mode"),
    (r"^(radio|transmitter|technology|module|device)( name| type)?$", None, "radio"),
    (r"^(tx )?(chain|port)( no)?$", None, "chain"),
    (r"^(ant|antenna)( name| no| type| model| port)?$", None, "antenna"),
    (r"channel", None, "channel"),
    (r"population|^exposure (category|class)$", None, "population"),
)


@dataclass(frozen=True)
class Column:
    index: int
    header: str
    field: str | None  # None: ignored
    unit: str | None = None
    exact: bool = False  # named by rfauto's own name for it, in the file or by the user

    def describe(self) -> str:
        meaning = (self.field or "").replace("_", " ")
        return f"'{self.header}' as {meaning}" + (f" in {_PRETTY.get(self.unit, self.unit)}" if self.unit else "")


_PRETTY = {unit.lower(): unit for unit in ("Hz", "kHz", "MHz", "GHz", "dBm", "mW", "W", "dBW", "dBi", "dBd", "dB")}
_PRETTY |= {"mw/cm2": "mW/cm²", "w/m2": "W/m²", "dbuv/m": "dBµV/m", "v/m": "V/m", "numeric": "plain numbers"}


def _words_and_unit(header: str) -> tuple[str, str | None]:
    text = unicodedata.normalize("NFKC", header).lower().replace("<br>", " ")
    bracketed = [(found[0], unit_named(found[1])) for found in re.finditer(r"[(\[]([^()\[\]]*)[)\]]", text)]
    trailing = [
        (text[found.start() :], unit_named(text[found.end() :].replace("_", "/")))
        for found in re.finditer(r"(?<!\d)[\s_/,]+|^", text)
    ]
    written, unit = next(((written, unit) for written, unit in [*reversed(bracketed), *trailing] if unit), ("", None))
    words = "".join(text.rsplit(written, 1)) if written else text
    return " ".join(re.sub(r"[\W_]", " ", words).split()), unit


def understand(index: int, header: str) -> Column:
    if header.lower() in NAMES:
        return Column(index, header, *NAMES[header.lower()], exact=True)
    words, unit = _words_and_unit(header)
    field = next(
        (
            field
            for pattern, units, field in _PATTERNS
            if (units is None or unit in units) and re.search(pattern, words)
        ),
        None,
    )
    if field in ("power", "peak", "average", "gain") and CHAIN.search(words):
        field = "chain_gain" if field == "gain" else "chain_power"
    return Column(index, header, field, unit if field in KINDS else None)


def named_by_user(columns: list[Column], naming: dict[str, str]) -> list[Column]:
    """`naming` maps a header, or `#3` for the third column, to one of rfauto's names or to `ignore`."""
    named = list(columns)
    for header, name in naming.items():
        chosen = [one for one in columns if header.lower() in (one.header.lower(), f"#{one.index + 1}")]
        if len(chosen) != 1:
            remedy = (
                "Name it by its place, such as #3." if chosen else did_you_mean(header, (c.header for c in columns))
            )
            raise InputError(f"--column: the table has {len(chosen) or 'no'} columns '{header}'. {remedy}")
        if name != "ignore" and name not in NAMES:
            raise InputError(f"--column: rfauto has no column '{name}'. {did_you_mean(name, [*NAMES, 'ignore'])}")
        field, unit = NAMES.get(name, (None, None))
        column = chosen[0]
        if field == "duty_cycle" and "%" in column.header:
            unit = "%"
        named = [replace(one, field=None) if one.field == field and not one.exact else one for one in named]
        named[column.index] = Column(column.index, column.header, field, unit, exact=True)
    return named


def is_header(columns: list[Column]) -> bool:
    fields = {column.field for column in columns}
    return bool(fields & {"frequency", "channel"} and fields & {*POWERS, "reading"})


def settle(columns: list[Column], where: str) -> list[Column]:
    """Decide between columns that mean the same, and refuse what stays ambiguous."""
    settled = list(columns)

    def having(*fields: str) -> list[Column]:
        return [column for column in settled if column.field in fields]

    def change(chosen: Iterable[Column], field: str | None) -> None:
        for column in chosen:
            settled[column.index] = replace(column, field=field)

    change(having("second_mode")[:1], None if having("mode") else "mode")
    change(having("channel")[:1], None if having("frequency") else "frequency")
    for one, many in (("chain_power", "power"), ("chain_gain", "gain")):
        if len(having(one)) == 1:
            change(having(one), many)
    if not having(*POWERS) and (readings := having("reading")):
        raise InputError(
            f"{where}: '{readings[0].header}' may lack the cable loss and duty factor. If it is the power at the "
            f'radio\'s port, say so: --column "{readings[0].header}=power_dbm".'
        )
    change(having("second_mode", "channel", "reading"), None)
    for field in ("radio", "mode", "antenna"):
        change(sorted(having(field), key=lambda column: not column.exact)[1:], None)

    # A linear figure beside its dB figure is what the exhibit worked out from it.
    for fields, linear, printed in (
        (("ceiling", "target", "power", "peak", "average", "total"), ("mw", "w"), "printed_power_mw"),
        (("gain",), ("numeric",), "printed_gain_linear"),
    ):
        for field in fields:
            worked_out = [column for column in having(field) if column.unit in linear]
            if len(worked_out) < len(having(field)):
                change(worked_out[:1], None if having(printed) else printed)
                change(worked_out[1:], None)
    for field in ("eirp", "erp"):
        if any(column.unit == "dbm" for column in having(field)):
            change([column for column in having(field) if column.unit != "dbm"], None)

    problems = []
    for field in dict.fromkeys(column.field for column in settled if column.field):
        twins = having(field)
        if field.startswith("printed_"):
            change(twins[1:], None)
        elif len(twins) > 1 and field not in ("chain_power", "chain_gain"):
            problems.append(
                f"{where}: '{twins[0].header}' and '{twins[1].header}' could each be the {field}. "
                f'Leave one out: --column "#{twins[1].index + 1}=ignore".'
            )
    if problems:
        raise InputError(*problems)
    return settled
