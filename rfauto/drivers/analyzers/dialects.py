"""The words and status bits of each family of analyzers."""

from dataclasses import dataclass
from enum import Enum, auto


class Flag(Enum):
    OVERLOAD = auto()
    UNCALIBRATED = auto()  # a sweep too fast for its filter
    ALIGNMENT_DUE = auto()
    NOT_ALIGNED = auto()
    STALE = auto()
    HARMLESS = auto()


@dataclass(frozen=True)
class Register:
    """A bit that is not listed gives a warning."""

    query: str
    bits: dict[int, Flag]
    about: str


@dataclass(frozen=True, kw_only=True)
class Dialect:
    before_reset: tuple[str, ...]
    setup: tuple[str, ...]
    where_supported: tuple[str, ...]
    attenuation: str
    reference: str
    detector: str
    detectors: dict[str, str]
    trace_mode: str
    count: str
    sweep_type_query: str
    status: Register
    further_status: tuple[Register, ...]  # where supported
    condition_ends_at: int | None  # what is added to a condition's number in the error queue when it ends
    show_screen: tuple[str, ...]  # where supported
    picture_file: str
    store_picture: tuple[str, ...]


DIALECTS = {
    "keysight-x": Dialect(
        before_reset=("INST:SEL SA",),  # *RST presets only the mode that is selected
        setup=("CONF:SAN", "AVER:TYPE RMS", "FORM:BORD SWAP", "DISP:WIND:TRAC:Y:RLEV:OFFS 0"),
        # External gain and corrections outlive *RST.
        where_supported=("CORR:SA:GAIN 0", "CORR:CSET:ALL:STAT OFF", "SWE:TYPE SWE"),
        attenuation="POW:ATT",
        reference="DISP:WIND:TRAC:Y:RLEV",
        detector="DET:TRAC1",
        detectors={"rms": "AVER", "peak": "POS"},
        trace_mode="TRAC1:TYPE",
        count="AVER:COUN",
        sweep_type_query="SWE:TYPE?",
        status=Register(
            "STAT:QUES:INT:COND?",
            {3: Flag.UNCALIBRATED, 4: Flag.OVERLOAD, 5: Flag.OVERLOAD, 12: Flag.STALE},
            "its trace",
        ),
        further_status=(
            Register("STAT:QUES:CAL:COND?", {12: Flag.ALIGNMENT_DUE, 14: Flag.ALIGNMENT_DUE}, "its alignment"),
            # Bits 8 and 9 sum up the two registers above.
            Register("STAT:QUES:COND?", {8: Flag.HARMLESS, 9: Flag.HARMLESS}, "its state"),
        ),
        condition_ends_at=1000,
        show_screen=(),
        picture_file=r"'C:\Windows\Temp\rfauto.png'",
        store_picture=("MMEM:STOR:SCR {file}",),
    ),
    "rohde-schwarz": Dialect(
        before_reset=(),
        setup=("AVER:TYPE POW", "DISP:WIND:TRAC:Y:SCAL:RLEV:OFFS 0"),
        where_supported=("SWE:TYPE SWE",),
        attenuation="INP:ATT",
        reference="DISP:WIND:TRAC:Y:SCAL:RLEV",
        detector="DET",
        detectors={"rms": "RMS", "peak": "POS"},
        trace_mode="DISP:TRAC:MODE",
        count="SWE:COUN",
        sweep_type_query="SWE:TYPE:USED?",
        # Bit 1 is an underload, as with the radio off.
        status=Register(
            "STAT:QUES:POW:COND?", {0: Flag.OVERLOAD, 1: Flag.HARMLESS, 2: Flag.OVERLOAD, 3: Flag.OVERLOAD}, "its input"
        ),
        further_status=(
            Register("STAT:QUES:TIME:COND?", {1: Flag.UNCALIBRATED}, "its sweep time"),
            # Bits 2 and 3 sum up the two registers above.
            Register("STAT:QUES:COND?", {2: Flag.HARMLESS, 3: Flag.HARMLESS, 8: Flag.NOT_ALIGNED}, "its state"),
        ),
        condition_ends_at=None,
        show_screen=("SYST:DISP:UPD ON",),
        picture_file=r"'C:\R_S\instr\user\rfauto.png'",
        store_picture=("HCOP:DEV:LANG PNG", "HCOP:DEST 'MMEM'", "MMEM:NAME {file}", "HCOP:IMM"),
    ),
}
