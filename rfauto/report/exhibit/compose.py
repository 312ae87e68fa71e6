"""From an assessment to the exhibit: which sections, in which order, under which numbers."""

import io
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date

from rfauto import __version__
from rfauto.assessment.verdict import Assessment
from rfauto.errors import InputError
from rfauto.report.exhibit import bench, conclusion, device, evaluation, traces
from rfauto.report.exhibit.blocks import Block, Exhibit, Facts, Heading, Paragraph, Picture, Plot, Signatures, Table
from rfauto.setup.lab import Lab

_LABELS = {
    "applicant": "Applicant",
    "name": "Product",
    "model": "Model",
    "fcc_id": "FCC ID",
    "ic": "IC",
    "serial_number": "Serial number",
    "firmware": "Firmware",
    "report_number": "Report number",
    "date": "Date",
    "measured": "Measured on",
    "operator": "Measured by",
}


@dataclass(frozen=True)
class Cover:
    """What the exhibit says beyond the figures. `details` override the device's own, by the keys of a sequence."""

    lab: Lab = field(default_factory=lambda: Lab(format=1))
    details: dict[str, str] = field(default_factory=dict)
    every_trace: bool = False


def compose(assessment: Assessment, cover: Cover) -> Exhibit:
    details, lab, record = _details(assessment) | cover.details, cover.lab, assessment.record
    blocks: list[Block] = [
        Facts([(label, details[key]) for key, label in _LABELS.items() if details.get(key)]),
        *conclusion.overview(assessment),
        *device.classification(assessment),
        *device.antennas(assessment),
        *device.power(assessment),
        *evaluation.by_rule(assessment),
        *(bench.equipment(record) if record else ()),
        *map(_on_the_page_of_the_signatures, conclusion.conclusion(assessment)),
        Signatures([("Prepared by", lab.prepared_by or ""), ("Approved by", lab.approved_by or "")]),
        *(traces.traces(record, every_point=cover.every_trace) if record else ()),
    ]
    identifiers = [f"{_LABELS[key]} {details[key]}" for key in ("report_number", "fcc_id") if details.get(key)]
    return Exhibit(
        title="RF Exposure Evaluation",
        subtitle=details.get("name", ""),
        lab=[line for line in (lab.name, lab.address, lab.accreditation) if line],
        logo=_as_png(lab.logo) if lab.logo else None,
        marks=["SIMULATED"] * assessment.simulated + ["INCOMPLETE"] * (assessment.verdict == "incomplete"),
        footer=" · ".join([*identifiers, f"rfauto {__version__}"]),
        paper=lab.paper,
        blocks=list(_numbered(blocks)),
    )


def _details(assessment: Assessment) -> dict[str, str]:
    details = {"date": date.today().isoformat()}
    details |= assessment.device.model_dump(exclude_none=True) if assessment.device else {}
    taken = [measurement for _, _, measurement in assessment.record.points if measurement] if assessment.record else []
    for key in ("serial_number", "firmware", "operator"):
        if values := dict.fromkeys(filter(None, (getattr(measurement, key) for measurement in taken))):
            details[key] = ", ".join(values)
    if days := sorted(measurement.time[:10] for measurement in taken):
        details["measured"] = " to ".join(dict.fromkeys((days[0], days[-1])))
    return details


def _on_the_page_of_the_signatures(block: Block) -> Block:
    return replace(block, leads_in=True) if isinstance(block, Paragraph) else block


def _numbered(blocks: Iterable[Block]) -> Iterator[Block]:
    sections = tables = figures = 0
    for block in blocks:
        if isinstance(block, Heading) and block.level == 1:
            yield replace(block, text=f"{(sections := sections + 1)}  {block.text}")
        elif isinstance(block, Table):
            yield replace(block, caption=f"Table {(tables := tables + 1)}. {block.caption}")
        elif isinstance(block, Plot | Picture):
            yield replace(block, caption=f"Figure {(figures := figures + 1)}. {block.caption}")
        else:
            yield block


def _as_png(path: str) -> bytes:
    from PIL import Image

    png = io.BytesIO()
    try:
        with Image.open(path) as image:
            image.thumbnail((1200, 400))
            image.convert("RGBA").save(png, "PNG")
    except (OSError, ValueError, Image.DecompressionBombError):
        raise InputError(f"{path}: not a picture that can be read. Give the logo as PNG or JPEG.") from None
    return png.getvalue()
