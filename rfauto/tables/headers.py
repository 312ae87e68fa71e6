"""What each column of a lab's table means."""

import re
import unicodedata
from collections.abc import Container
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
    "distance_m": ("distance", "m"),
    "printed_power_mw": ("printed_power_mw", "mw"),
    "printed_eirp_mw": ("printed_eirp_mw", "mw"),
    "printed_gain_linear": ("printed_gain_linear", "numeric"),
    "printed_density_mw_cm2": ("printed_density_mw_cm2", "mw/cm2"),
    "printed_limit_mw_cm2": ("printed_limit_mw_cm2", "mw/cm2"),
    "printed_safe_distance_cm": ("printed_safe_distance_cm", "cm"),
}
POWERS = ("power", "peak", "average", "total", "ceiling", "target", "eirp", "erp", "tuned_eirp", "tuned_erp", "field")
KINDS = {
    **dict.fromkeys(("frequency", "bandwidth"), "frequency"),
    **dict.fromkeys((*POWERS, "printed_power_mw", "printed_eirp_mw"), "power"),
    **dict.fromkeys(("gain", "directional_gain", "printed_gain_linear"), "gain"),
    **dict.fromkeys(("distance", "field_distance", "printed_safe_distance_cm"), "distance"),
    **dict.fromkeys(("printed_density_mw_cm2", "printed_limit_mw_cm2"), "density"),
    **dict.fromkeys(("cable_loss", "array_gain"), "decibels"),
    "field": "field",
    "tolerance": "tolerance",
    "duty_cycle": "share",
}
CHAIN = re.compile(r"\b(?:(?:chain|ant|antenna|port|tx)\W{0,2}(\d|[a-d])|(main|aux))\b", re.IGNORECASE)

_TUNE_UP = r"(tune|turn) ?up"
_EIRP, _ERP = r"\be ?i ?r ?p\b", r"\be ?r ?p\b"
# The first pattern that a header matches decides. One with units given matches only a header in one of those.
# A power in a column that no pattern knows still counts as one: ignoring it could make exposure look lower.
_PATTERNS: tuple[tuple[str, Container[str | None] | None, str | None], ...] = (
    (r"limit|^mpe\b(?!.*(result|value))", UNITS["density"], "printed_limit_mw_cm2"),
    (r"", UNITS["density"], "printed_density_mw_cm2"),
    (r"(safe|compliance|recommended|where|mpe).*distance|distance.*(safe|limit)", None, "printed_safe_distance_cm"),
    (rf"(?=.*({_TUNE_UP}|tolerance)).*{_EIRP}", None, "tuned_eirp"),
    (rf"(?=.*({_TUNE_UP}|tolerance)).*{_ERP}", None, "tuned_erp"),
    (rf"(incl\w*|with) .*({_TUNE_UP}|tolerance)", None, "ceiling"),
    (rf"tolerance|{_TUNE_UP} (value|tol|factor)", None, "tolerance"),
    (_TUNE_UP, ("db", "%"), "tolerance"),
    (rf"max.*{_TUNE_UP}|{_TUNE_UP}.*(max|limit)", None, "ceiling"),
    (rf"{_TUNE_UP}|target|nominal|\brated\b|declared", None, "target"),
    (r"^(mpe |fcc )?limit$", (None,), "limit"),
    (r"limit|margin|threshold|verdict|allow|density|\bpsd\b|\bratio\b|noise|sensitivity", None, None),
    (r"(with|incl\w*|corrected|plus)\b.*(duty|factor|loss)", UNITS["power"], "power"),
    (r"duty|loss|offset|factor|width|\bo?bw\b", None, None),
    (r"directional gain", None, "directional_gain"),
    (r"(array|beamforming|bf) gain", None, "array_gain"),
    (r"gain", None, "gain"),
    (r"", ("dbi", "dbd"), "gain"),
    (r"^(g|ant|antenna)$", ("numeric",), "gain"),
    (r"^g$", None, "gain"),
    (r"freq", None, "frequency"),
    (r"", UNITS["frequency"], "frequency"),
    (r"(measur\w*|field|test) dist", None, "field_distance"),
    (r"dist|separation", None, "distance"),
    (r"^[rd]$", UNITS["distance"], "distance"),
    (r"", UNITS["field"], "field"),
    (_EIRP, None, "eirp"),
    (_ERP, None, "erp"),
    (r"reading|\braw\b|\bset\b|setting|power (level|index)", None, "reading"),
    (r"\b(total|sum)\b", UNITS["power"], "total"),
    (r"\b(peak|pk)\b", None, "peak"),
    (r"\b(average|avg|av|rms|mean)\b", None, "average"),
    (r"power|\bpwr\b|\bpout\b", None, "power"),
    (r"", UNITS["power"], "power"),
    (r"\bmode\b", None, "mode"),
    (r"modulation", None, "second_mode"),
    (r"^band$", None, "band"),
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
    chain: str | None = None
    per_chain: bool = False

    def describe(self) -> str:
        meaning = (self.field or "").replace("_", " ") + (f" of chain {self.chain}" if self.chain else "")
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
    matching = (
        field for pattern, units, field in _PATTERNS if (not units or unit in units) and re.search(pattern, words)
    )
    field = next(matching, None)
    chain = CHAIN.search(words) if field in (*POWERS, "gain") and field != "total" else None
    unit = "db" if field == "array_gain" and unit == "dbi" else unit
    per_chain = bool(re.search(r"\b(per|each) (chain|port|ant)", words))
    return Column(
        index,
        header,
        field,
        unit if field in KINDS else None,
        False,
        (chain[1] or chain[2]) if chain else None,
        per_chain,
    )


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
    return bool(fields & {"frequency", "channel", "band"} and fields & {*POWERS, "reading"})
