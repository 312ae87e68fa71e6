"""The exhibit as PDF, set by Typst."""

import json
import re
import tempfile
from dataclasses import asdict
from importlib.resources import files
from pathlib import Path
from typing import Any

import typst

from rfauto.report.exhibit.blocks import Block, Exhibit, Picture, Plot
from rfauto.report.render import fonts, plots


def render_pdf(exhibit: Exhibit) -> bytes:
    data = {
        **{name: getattr(exhibit, name) for name in ("title", "subtitle", "lab", "marks", "footer", "paper")},
        "logo": exhibit.logo is not None,
        "blocks": [_for_typst(block) for block in exhibit.blocks],
    }
    further = fonts.further_fonts(json.dumps(data, ensure_ascii=False))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "exhibit.json").write_text(json.dumps(_breakable(data) | {"fonts": list(further)}), encoding="utf-8")
        (folder / "exhibit.typ").write_bytes((files("rfauto.report.render") / "templates" / "exhibit.typ").read_bytes())
        if exhibit.logo:
            (folder / "logo.png").write_bytes(exhibit.logo)
        for index, block in enumerate(exhibit.blocks):
            if isinstance(block, Plot):
                (folder / f"{index}.svg").write_bytes(plots.draw(block, "svg"))
            elif isinstance(block, Picture):
                (folder / f"{index}.png").write_bytes(block.png)
        font_folders = list(dict.fromkeys(str(font.parent) for font in (fonts.own_font(), *further.values())))
        pdf = typst.compile(str(folder / "exhibit.typ"), root=name, font_paths=font_folders, ignore_system_fonts=True)
    assert isinstance(pdf, bytes)
    return pdf


def _for_typst(block: Block) -> dict[str, Any]:
    """A plot or a picture goes in a file of its own."""
    if isinstance(block, Plot):
        return {"kind": "figure", "caption": block.caption, "suffix": ".svg", "width": 1}
    if isinstance(block, Picture):
        return {"kind": "figure", "caption": block.caption, "suffix": ".png", "width": block.width}
    return asdict(block)


def _breakable(value: Any) -> Any:
    """Typst lets a word that is wider than its cell run into the next, so a very long one gets places to break."""
    if isinstance(value, str):
        return re.sub(r"[!-~]{25,}", lambda word: "\u200b".join(re.findall(".{1,8}", word[0])), value)
    if isinstance(value, dict):
        return {key: _breakable(item) for key, item in value.items()}
    return [_breakable(item) for item in value] if isinstance(value, list | tuple) else value
