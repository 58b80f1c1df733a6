"""Which document tells which result."""

from pkgutil import resolve_name

from littoral.report.document import Document

# By name, so that a command loads only the code that its own result needs.
_WRITERS = {
    "Assessment": "assessment.single:document",
    "Assessments": "assessment.many:document",
    "Study": "explore.study:document",
    "Run": "explore.single:run_document",
    "Comparison": "explore.single:comparison_document",
    "Sweep": "explore.sweep:document",
    "Sample": "explore.sample:document",
    "Optimum": "explore.optimize:document",
    "Calibrated": "explore.calibrate:document",
    "ReferencePoints": "models.patches:document",
    "MassBalance": "models.food_web:balance_document",
    "Control": "models.two_species:control_document",
}


def present(result: object) -> Document:
    return resolve_name(f"littoral.report.{_WRITERS[type(result).__name__]}")(result)
