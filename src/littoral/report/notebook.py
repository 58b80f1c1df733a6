"""A result as a notebook shows it: its summary and its first figure."""

from littoral.report.document import Chart
from littoral.report.page import build_fragment
from littoral.report.present import present


def as_html(result: object) -> str:
    document = present(result)
    charts = (
        block
        for section in document.sections()
        for block in section.blocks
        if isinstance(block, Chart)
    )
    first = next(charts, None)
    return build_fragment([*document.summary, *filter(None, [first])], document.title)
