"""Far-field formulas of OET Bulletin 65."""

import math

from rfauto.exposure.units import W_M2_PER_MW_CM2, checked, to_db

FREE_SPACE_OHM = 377.0
LIGHT_CM_MHZ = 29_979.2458


def power_density_mw_cm2(eirp_mw: float, distance_cm: float) -> float:
    """Far-field density, OET Bulletin 65 equation 4. It over-predicts in the radiating near field."""
    return checked("eirp_mw", eirp_mw) / (4 * math.pi * checked("distance_cm", distance_cm) ** 2)


def safe_distance_cm(eirp_mw: float, limit_mw_cm2: float) -> float:
    """The distance at which the density falls to the limit."""
    return math.sqrt(checked("eirp_mw", eirp_mw) / (4 * math.pi * checked("limit_mw_cm2", limit_mw_cm2)))


def eirp_from_field_dbm(field_dbuv_m: float, distance_m: float) -> float:
    """EIRP from a field strength measured in free space: (E d)² / 30."""
    field_v_m = math.pow(10, checked("field_dbuv_m", field_dbuv_m) / 20) * 1e-6
    return to_db((field_v_m * checked("distance_m", distance_m, "field_distance_m")) ** 2 / 30 * 1000)


def electric_field_v_m(density_mw_cm2: float) -> float:
    return math.sqrt(density_mw_cm2 * W_M2_PER_MW_CM2 * FREE_SPACE_OHM)


def magnetic_field_a_m(density_mw_cm2: float) -> float:
    return math.sqrt(density_mw_cm2 * W_M2_PER_MW_CM2 / FREE_SPACE_OHM)


def reactive_near_field_cm(frequency_mhz: float) -> float:
    """λ/2π: closer than this, E and H no longer follow from the density."""
    return LIGHT_CM_MHZ / frequency_mhz / (2 * math.pi)
