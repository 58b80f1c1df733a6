"""A document as one self-contained web page."""

import base64
import json
from collections.abc import Mapping, Sequence
from importlib.resources import files
from typing import Any

import jinja2

from littoral.report.document import Animation, Chart, Document, Table
from littoral.report.style import render, render_gif


def build_page(
    document: Document, record: Mapping[str, Any], kinds: Sequence[str] = ("svg",)
) -> tuple[str, dict[str, bytes]]:
    """The page, and its figures by file name. `kinds` includes "svg", which the page embeds."""
    sections = list(document.sections())
    blocks = [*document.summary, *(block for section in sections for block in section.blocks)]
    figures: dict[str, bytes] = {}
    embedded = {}
    for chart in (block for block in blocks if isinstance(block, Chart | Animation)):
        images = render(chart, kinds) if isinstance(chart, Chart) else {"gif": render_gif(chart)}
        figures |= {f"{chart.name}.{kind}": image for kind, image in images.items()}
        kind, image = ("svg+xml", images["svg"]) if "svg" in images else ("gif", images["gif"])
        embedded[chart.name] = f"data:image/{kind};base64,{base64.b64encode(image).decode()}"
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.tests["table"] = lambda block: isinstance(block, Table)
    environment.tests["chart"] = lambda block: isinstance(block, Chart | Animation)
    template = environment.from_string((files("littoral.report") / "page.html").read_text("utf-8"))
    page = template.render(
        document=document,
        sections=sections,
        images=embedded,
        version=record["version"],
        record=json.dumps(record, indent=2, ensure_ascii=False),
    )
    return page, figures
