"""A document as one self-contained web page."""

import base64
import json
from collections.abc import Mapping, Sequence
from importlib.resources import files
from typing import Any

import jinja2

from littoral.report.document import Chart, Document, Table
from littoral.report.style import render


def build_page(
    document: Document, record: Mapping[str, Any], kinds: Sequence[str] = ("svg",)
) -> tuple[str, dict[str, bytes]]:
    """The page, and its figures by file name. `kinds` includes "svg", which the page embeds."""
    sections = list(document.sections())
    blocks = [*document.summary, *(block for section in sections for block in section.blocks)]
    figures: dict[str, bytes] = {}
    embedded = {}
    for chart in (block for block in blocks if isinstance(block, Chart)):
        images = render(chart, kinds)
        figures |= {f"{chart.name}.{kind}": image for kind, image in images.items()}
        embedded[chart.name] = (
            "data:image/svg+xml;base64," + base64.b64encode(images["svg"]).decode()
        )
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.tests["table"] = lambda block: isinstance(block, Table)
    environment.tests["chart"] = lambda block: isinstance(block, Chart)
    template = environment.from_string((files("littoral.report") / "page.html").read_text("utf-8"))
    page = template.render(
        document=document,
        sections=sections,
        images=embedded,
        version=record["version"],
        record=json.dumps(record, indent=2, ensure_ascii=False),
    )
    return page, figures
