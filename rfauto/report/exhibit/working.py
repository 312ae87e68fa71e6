"""A worst case with its numbers put in, so that a reviewer can follow with a calculator."""

from collections.abc import Iterator

from rfauto.exposure import Result, Source, fcc_exemption
from rfauto.exposure.limit_tables import LIMIT_TABLES
from rfauto.exposure.sar_exclusion import half_up, whole_mm
from rfauto.exposure.units import from_db
from rfauto.report import printing
from rfauto.report.printing import decibels, plain, significant

Steps = Iterator[tuple[str, str]]
ROUTES = {"1mw": "1 mW", "sar-based": "SAR-based", "mpe-based": "MPE-based"}


def steps(result: Result, power_kind: str) -> list[tuple[str, str]]:
    source = result.source
    found = [("Power", _power(source, power_kind))]
    if result.rule != "fcc-sar-exclusion":
        found += _radiated(source)
    if result.rule in LIMIT_TABLES:
        found += _density(result)
    elif result.unrounded_value is not None:
        found += _exclusion_value(result)
    else:
        found += _threshold(result)
    value, limit = printing.value_and_limit(result)
    ratio = "" if result.ratio is None else f"{value} / {limit} = {printing.against(result.ratio, 1)} of the limit"
    margin = f", a margin of {printing.down(result.margin_db)} dB" if result.verdict == "pass" else ""
    verdict = f"{printing.VERDICTS[result.verdict]}. {printing.spelled_out(result.note)}".strip()
    return [*found, ("Result", f"{ratio}{margin}: {verdict}" if ratio else verdict)]


def _power(source: Source, kind: str) -> str:
    measured = " and ".join(map(decibels, source.measured_dbm))
    what = "from the EIRP" if kind == "radiated" else kind
    if source.max_tune_up_dbm is not None and not source.over_ceiling:
        text = f"{decibels(source.max_tune_up_dbm)} dBm declared maximum"
        text += f" on each of {len(source.chain_powers_dbm)} chains" if source.chain_powers_dbm else ""
    elif source.over_ceiling:
        text = f"{measured} dBm {what} (above the declared {decibels(source.max_tune_up_dbm)} dBm)"
    else:
        text = f"{measured} dBm {what}" + (f" + {decibels(source.tune_up_db)} dB tune-up" if source.tune_up_db else "")
    text += f", summed to {decibels(source.tuned_dbm)} dBm" if source.chain_powers_dbm else ""
    text += f" − {decibels(source.cable_loss_db)} dB cable loss" if source.cable_loss_db else ""
    text += f" = {significant(source.power_mw / source.duty_cycle)} mW"
    duty = (
        f", × {plain(source.duty_cycle)} duty cycle = {significant(source.power_mw)} mW"
        if source.duty_cycle < 1
        else ""
    )
    return f"P = {text}{duty}"


def _radiated(source: Source) -> Steps:
    if source.antenna_gain_dbi is None or source.eirp_mw is None:
        return
    gain = from_db(source.antenna_gain_dbi)
    chains = f"directional, from {' and '.join(map(decibels, source.chain_gains_dbi))} dBi, {source.correlation}"
    yield (
        "Gain",
        f"G = {decibels(source.antenna_gain_dbi)} dBi = {significant(gain)}"
        + (f" ({chains})" if source.chain_gains_dbi else ""),
    )
    product = f"P × G = {significant(source.power_mw)} × {significant(gain)} = {significant(source.power_mw * gain)} mW"
    stated = f"; the stated EIRP is higher, and counts: {significant(source.eirp_mw)} mW"
    yield "EIRP", product + (stated if source.eirp_mw > source.power_mw * gain * 1.0001 else "")


def _density(result: Result) -> Steps:
    source, table = result.source, LIMIT_TABLES[result.rule]
    if result.value is None:
        return
    value, limit = printing.value_and_limit(result)
    eirp, converted = significant(source.eirp_mw), f" = {value} W/m²" if table.density_unit == "W/m²" else ""
    yield (
        "Power density",
        f"S = {eirp} / (4π × {plain(source.distance_cm)}²) = {significant(result.value)} mW/cm²{converted}",
    )
    yield "Fields", f"E = {significant(result.electric_v_m, 3)} V/m, H = {significant(result.magnetic_a_m, 3)} A/m"
    if result.limit is None:
        return
    yield "Limit", f"{limit} {table.density_unit} at {result.frequency_mhz:.6g} MHz"
    distance = printing.distance_up(result.safe_distance_cm)
    yield "Safe distance", f"R = √({eirp} / (4π × {significant(result.limit)})) = {distance} cm"
    if result.verdict != "not-applicable":
        yield (
            "Highest gain",
            f"{printing.down(result.max_gain_dbi, 2)} dBi would reach the limit at {plain(source.distance_cm)} cm",
        )


def _exclusion_value(result: Result) -> Steps:
    source, root = result.source, f"√{plain(result.frequency_mhz / 1000)}"
    rounded = f"({half_up(source.power_mw):.0f} / {whole_mm(source.distance_cm)}) × {root} = {result.value:.1f}"
    yield "Exclusion value", f"{rounded}, rounded as the rule says"
    exact_mm = plain(max(5.0, source.distance_cm * 10))
    yield "Unrounded", f"({significant(source.power_mw)} / {exact_mm}) × {root} = {significant(result.unrounded_value)}"


def _threshold(result: Result) -> Steps:
    source = result.source
    if result.route in ("sar-based", "mpe-based"):
        yield "ERP", f"{significant(source.eirp_mw)} / 1.641 = {significant(fcc_exemption.erp_mw(source))} mW"
    if result.limit is not None:
        route = f", by the {ROUTES[result.route]} route" if result.route else ""
        where = f"{result.frequency_mhz:.6g} MHz and {plain(source.distance_cm)} cm"
        yield "Threshold", f"{significant(result.limit)} mW at {where}{route}"
