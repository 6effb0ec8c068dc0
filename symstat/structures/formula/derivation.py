"""kind = "formula": the user's own quantities, with no structure beneath them."""

from symstat.calculus.workspace import Workspace
from symstat.files.schema import Keys
from symstat.formula.model import Step
from symstat.structures.common.base import Derivation


class SheetKeys(Keys):
    pass


class FormulaDerivation(Derivation):
    keys = SheetKeys

    def __init__(self, spec: SheetKeys, work: Workspace) -> None:
        pass

    def quantity(self, name: str) -> None:
        return None

    def steps(self) -> list[Step]:
        return []
