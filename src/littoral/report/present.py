"""Which document tells which result."""

from pkgutil import resolve_name

from littoral.core.result import Result
from littoral.report.document import Document

# By name, so that a command loads only the code that its own result needs.
_WRITERS = {
    "Assessment": "assessment.single:document",
    "Assessments": "assessment.many:document",
}


def present(result: Result) -> Document:
    return resolve_name(f"littoral.report.{_WRITERS[type(result).__name__]}")(result)
