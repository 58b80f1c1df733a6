"""A two-species study has nothing but parameters."""

from littoral.core.model import Model
from littoral.formats.study.schema import Context, StudyKeys
from littoral.models.harvest.model import TwoPopulations


class TwoSpeciesKeys(StudyKeys):
    def build(self, context: Context) -> Model:
        return TwoPopulations()
