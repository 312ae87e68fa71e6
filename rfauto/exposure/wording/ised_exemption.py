"""The wording of the exemptions of RSS-102."""

from rfauto.exposure import ised_exemption
from rfauto.exposure.results import Result
from rfauto.exposure.wording.parts import IN_USE, Parts, Text, Wording, threshold_step, thresholds


def _limits(results: list[Result]) -> Parts:
    if mobile := [result for result in results if not result.source.portable]:
        yield thresholds(
            "Exemption from 20 cm, RSS-102 Issue 6, 6.6", "e.i.r.p. (W)", ised_exemption.EIRP_THRESHOLDS, mobile
        )
        yield Text(f"{IN_USE} The e.i.r.p. is time-averaged, and includes tune-up.", note=True)
    if len(mobile) < len(results):
        yield Text(
            "Inside 20 cm, the greater of conducted power and e.i.r.p. is compared with the SAR exemption table, "
            f"interpolated in frequency and read at the next smaller distance. {ised_exemption.PROVISIONAL}"
        )


WORDING = Wording(limits=_limits, working=threshold_step)
