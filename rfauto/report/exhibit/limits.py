"""Each rule's limits and formulas."""

from collections.abc import Callable, Iterator
from functools import partial

from rfauto.exposure import Result, fcc_exemption, ised_exemption
from rfauto.exposure.limit_tables import LIMIT_TABLES, Law, LimitTable
from rfauto.exposure.sar_exclusion import EXCLUSION_LIMIT, STEP_C_BELOW_MHZ
from rfauto.report.exhibit.blocks import Block, Facts, Paragraph, table
from rfauto.report.exhibit.device import POPULATIONS
from rfauto.report.printing import NONE, plain

_IN_USE = "The rows in use are marked. f is in MHz."
_POWER = ("P", "time-averaged power into the antenna in mW: with tune-up, less the product's cable loss")


def _span(low_mhz: float, high_mhz: float) -> str:
    return f"{plain(low_mhz)}–{plain(high_mhz)}"


def _cells(laws: list[Law | None]) -> list[str]:
    return [str(law) if law else NONE for law in laws]


def _density(limits: LimitTable, results: list[Result]) -> Iterator[Block]:
    for population in dict.fromkeys(result.source.population for result in results):
        bands = limits.bands[population]
        frequencies_mhz = {result.frequency_mhz for result in results if result.source.population == population}
        used = {band for frequency_mhz in frequencies_mhz for band in limits.bands_at(frequency_mhz, population)}
        figures = {
            "Electric field (V/m)": _cells([band.electric_v_m for band in bands]),
            "Magnetic field (A/m)": _cells([band.magnetic_a_m for band in bands]),
            f"Power density ({limits.density_unit})": _cells([band.density for band in bands]),
            "Averaging time (min)": _cells([band.averaging_min for band in bands]),
        }
        text = {"Frequency (MHz)": [_span(band.from_mhz, band.to_mhz) for band in bands]}
        marked = [index for index, band in enumerate(bands) if band in used]
        yield table(f"Limits for {POPULATIONS[population]} exposure", text, figures, marked)
    yield Paragraph(
        f"{limits.citation}. {_IN_USE} Where E and H are given too, the density is that of a plane wave.", "note"
    )
    yield Paragraph(
        "The far-field formula of OET Bulletin 65 predicts the exposure. It errs on the high side closer in.",
        leads_in=True,
    )
    conversion = "; 1 mW/cm² is 10 W/m²" if limits.density_unit == "W/m²" else ""
    yield Facts(
        [
            ("Power density", f"S = P × G / (4π × R²), in mW/cm²{conversion}"),
            ("Safe distance", "R = √(P × G / (4π × limit))"),
            ("Fields", "E = √(30 × P × G) / R = √(377 Ω × S) and H = E / 377 Ω, in SI units"),
            _POWER,
            ("G, R", "antenna gain as a ratio, 10^(dBi/10); distance from the antenna in cm"),
        ]
    )


def _sar_exclusion(results: list[Result]) -> Iterator[Block]:
    steps = {
        "a) 100 MHz to 6 GHz, up to 50 mm": "(P / d) × √f(GHz) ≤ 3.0 for 1 g, or 7.5 for 10 g of an extremity",
        "b) 100 MHz to 6 GHz, beyond 50 mm": "P ≤ P50 + (d − 50) × f/150 up to 1500 MHz, and P50 + (d − 50) × 10 above",
        "c) below 100 MHz": "P ≤ step b) at 100 MHz × [1 + log(100/f)]; up to 50 mm, half of that at 50 mm",
    }
    used = {2 if one.frequency_mhz < STEP_C_BELOW_MHZ else 0 if one.unit == "1" else 1 for one in results if one.limit}
    yield table(
        "SAR test exclusion, KDB 447498 D01 v06, 4.3.1",
        {"Step": list(steps), "Excluded if": list(steps.values())},
        {},
        sorted(used),
    )
    threshold = " and ".join(dict.fromkeys(f"{EXCLUSION_LIMIT[one.source.extremity]:.1f}" for one in results))
    yield Paragraph(
        f"{_IN_USE} P is the {_POWER[1]}. d is the distance in mm, and no less than 5. P50 is the power that step a) "
        f"allows at 50 mm. Step a) rounds P and d to whole numbers, and its result to one decimal, before it compares "
        f"with {threshold}.",
        "note",
    )


def _fcc_exemption(results: list[Result]) -> Iterator[Block]:
    routes = {
        "1mw": ("(A) 1 mW", "100 kHz to 100 GHz, any distance", "P ≤ 1 mW"),
        "sar-based": (
            "(B) SAR-based",
            "0.3 to 6 GHz, 0.5 to 40 cm",
            "P and ERP ≤ ERP20 × (d / 20 cm)^x, and ERP20 beyond 20 cm; x = −log(60 / (ERP20 × √f(GHz))); "
            "ERP20 = 2040 × f(GHz) mW below 1.5 GHz, else 3060 mW",
        ),
        "mpe-based": ("(C) MPE-based", "0.3 MHz to 100 GHz, from λ/2π", "ERP ≤ the threshold of its frequency"),
    }
    used = {result.route for result in results}
    columns = dict(zip(("Route", "Range", "Exempt if"), map(list, zip(*routes.values(), strict=True)), strict=True))
    yield table(
        "Exemptions, 47 CFR 1.1307(b)(3)(i)", columns, {}, [at for at, route in enumerate(routes) if route in used]
    )
    if "mpe-based" in used:
        by_route = [result for result in results if result.route == "mpe-based"]
        yield _thresholds(
            "Threshold ERP of route (C), for R in metres", "ERP / R² (W/m²)", fcc_exemption.ERP_THRESHOLDS, by_route
        )
    yield Paragraph(f"{_IN_USE} P is the {_POWER[1]}. ERP is the EIRP less 2.15 dB.", "note")


def _ised_exemption(results: list[Result]) -> Iterator[Block]:
    if mobile := [result for result in results if not result.source.portable]:
        yield _thresholds(
            "Exemption from 20 cm, RSS-102 Issue 6, 6.6", "e.i.r.p. (W)", ised_exemption.EIRP_THRESHOLDS, mobile
        )
        yield Paragraph(f"{_IN_USE} The e.i.r.p. is time-averaged, and includes tune-up.", "note")
    if len(mobile) < len(results):
        yield Paragraph(
            "Inside 20 cm, the greater of conducted power and e.i.r.p. is compared with the SAR exemption table, "
            f"interpolated in frequency and read at the next smaller distance. {ised_exemption.PROVISIONAL}"
        )


def _thresholds(caption: str, header: str, rows: tuple[tuple[float, float, Law], ...], results: list[Result]) -> Block:
    frequencies_mhz = {result.frequency_mhz for result in results}
    marked = [at for at, (low, high, _) in enumerate(rows) if any(low <= mhz <= high for mhz in frequencies_mhz)]
    text = {"Frequency (MHz)": [_span(low, high) for low, high, _ in rows]}
    return table(caption, text, {header: [str(law) for _, _, law in rows]}, marked)


LIMITS: dict[str, Callable[[list[Result]], Iterator[Block]]] = {
    **{rule: partial(_density, limits) for rule, limits in LIMIT_TABLES.items()},
    "fcc-sar-exclusion": _sar_exclusion,
    "fcc-exemption": _fcc_exemption,
    "ised-exemption": _ised_exemption,
}
