import json

import pytest

from tests.helpers import TABLES, command, write


def findings(path, status=1):
    return json.loads(command("audit", path, "--json", status=status).stdout)["findings"]


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("a", []),
        ("b", [(12, "printed_density_mw_cm2", "dBm used as mW")]),
        ("c", []),
        ("d", [(2, "printed_safe_distance_cm", None), (2, "printed_density_mw_cm2", None)]),
        (
            "e",
            [
                (1, "printed_density_mw_cm2", "the SAR exclusion value printed as the density"),
                (1, "printed_limit_mw_cm2", "the density, in W/m², printed as the limit"),
            ],
        ),
    ],
)
def test_the_filed_exhibits(table, expected):
    assert [
        (one["row"], one["column"], one["cause"]) for one in findings(TABLES[table], int(bool(expected)))
    ] == expected


# 20 dBm + 2 dB is 158.5 mW, and 9 dBi is 7.943: at 20 cm that is 0.2505 mW/cm², against 0.6 at 900 MHz.
@pytest.mark.parametrize(
    ("column", "printed", "cause", "changes_verdict"),
    [
        ("density_mw_cm2", "0.03477", "dBm used as mW", False),
        ("density_mw_cm2", "0.2838", "dBi used as a ratio", False),
        ("density_mw_cm2", "0.08886", "gain by 10^(G/20)", False),
        ("density_mw_cm2", "2.505", "W/m² for mW/cm²", True),
        ("density_mw_cm2", "0.1580", "tune-up left out", False),
        ("density_mw_cm2", "0.1113", "another distance (30 cm)", False),
        ("density_mw_cm2", "0.002505", "a power of ten", False),
        ("limit_mw_cm2", "3", "the other population's limit", False),
        ("limit_mw_cm2", "1", None, False),
        ("gain_linear", "2.82", "gain by 10^(G/20)", False),
        ("power_mw", "100", "tune-up left out", False),
        ("safe_distance_cm", "5.78", "the other population's limit", False),
    ],
)
def test_each_slip_is_named(column, printed, cause, changes_verdict):
    (finding,) = findings(
        write("t.csv", f"frequency_mhz,power_dbm,tune_up_db,gain_dbi,printed_{column}\n900,20,2,9,{printed}")
    )
    assert (finding["cause"], finding["changes_verdict"]) == (cause, changes_verdict)


@pytest.mark.parametrize(
    ("printed", "agrees"), [("0.3", True), ("0.26", True), ("0.2528", True), ("0.2535", False), ("0.260", False)]
)
def test_one_unit_of_the_last_digit_or_one_percent(printed, agrees):
    write(
        "t.csv", f"Frequency (MHz),Power (dBm),Gain (dBi),Power Density (mW/cm^2),Limit (W/m2)\n900,22,9,{printed},6.1"
    )
    assert len(findings("t.csv", int(not agrees))) == (not agrees)


def test_a_labs_own_columns_are_audited():
    write(
        "t.csv",
        "Frequency (MHz),Average Power (dBm),Power to Antenna (mW),Gain (dBi),EIRP (mW),Limit,Pd (mW/cm2)\n900,20,20,3,1995,1.0,0.0397",
    )
    assert [(one["column"], one["cause"]) for one in findings("t.csv")] == [
        ("printed_power_mw", "dBm used as mW"),
        ("printed_eirp_mw", "a power of ten"),
        ("printed_limit_mw_cm2", None),
    ]


def test_a_mistake_that_hides_a_failure_is_said_to():
    write("t.csv", "frequency_mhz,power_dbm,gain_dbi,printed_density_mw_cm2\n2440,30,10,0.0597")
    assert "changes the verdict" in command("audit", "t.csv", status=1).stdout


def test_a_table_with_nothing_printed_is_not_a_clean_audit():
    assert "holds nothing" in command("audit", write("t.csv", "frequency_mhz,eirp_dbm\n2440,1"), status=2).stderr
