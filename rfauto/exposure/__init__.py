"""The calculation core: pure functions on frozen values."""

from rfauto.errors import InputError, RfautoError
from rfauto.exposure.evaluation import Evaluation, evaluate
from rfauto.exposure.far_field import eirp_from_field_dbm, power_density_mw_cm2, safe_distance_cm
from rfauto.exposure.gain import CORRELATIONS, Correlation, directional_gain_dbi
from rfauto.exposure.limit_tables import POPULATIONS, Limits, Population, limits
from rfauto.exposure.results import GroupResult, Result, Verdict
from rfauto.exposure.rules import RULES, check_rules
from rfauto.exposure.sar_exclusion import sar_exclusion_threshold_mw
from rfauto.exposure.source import MOBILE_FROM_CM, Source

__all__ = [
    "CORRELATIONS",
    "MOBILE_FROM_CM",
    "POPULATIONS",
    "RULES",
    "Correlation",
    "Evaluation",
    "GroupResult",
    "InputError",
    "Limits",
    "Population",
    "Result",
    "RfautoError",
    "Source",
    "Verdict",
    "check_rules",
    "directional_gain_dbi",
    "eirp_from_field_dbm",
    "evaluate",
    "limits",
    "power_density_mw_cm2",
    "safe_distance_cm",
    "sar_exclusion_threshold_mw",
]
