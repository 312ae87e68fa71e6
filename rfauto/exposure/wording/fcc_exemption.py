"""The wording of the FCC's exemptions."""

from rfauto.exposure import fcc_exemption
from rfauto.exposure.results import Result
from rfauto.exposure.wording.numbers import significant
from rfauto.exposure.wording.parts import IN_USE, POWER, Grid, Parts, Steps, Text, Wording, threshold_step, thresholds

_ROUTES = {"1mw": "1 mW", "sar-based": "SAR-based", "mpe-based": "MPE-based"}


def _limits(results: list[Result]) -> Parts:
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
    yield Grid(
        "Exemptions, 47 CFR 1.1307(b)(3)(i)", columns, {}, [at for at, route in enumerate(routes) if route in used]
    )
    if "mpe-based" in used:
        by_route = [result for result in results if result.route == "mpe-based"]
        yield thresholds(
            "Threshold ERP of route (C), for R in metres", "ERP / R² (W/m²)", fcc_exemption.ERP_THRESHOLDS, by_route
        )
    yield Text(f"{IN_USE} P is the {POWER[1]}. ERP is the EIRP less 2.15 dB.", note=True)


def _working(result: Result) -> Steps:
    source = result.source
    if result.route in ("sar-based", "mpe-based"):
        yield "ERP", f"{significant(source.eirp_mw)} / 1.641 = {significant(fcc_exemption.erp_mw(source))} mW"
    yield from threshold_step(result, f", by the {_ROUTES[result.route]} route" if result.route else "")


# A group's own note says which of the sums it is.
WORDING = Wording(limits=_limits, working=_working, sum_text="", route_names=_ROUTES)
