"""The units in which results are shown."""

from symstat.api.analysis import Analysis


class ResultUnits:
    """They are those of the inputs, so no value has a label."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis
        self.system = ""

    def label(self, name: str) -> str:
        return ""

    def factor(self, name: str) -> float:
        return 1.0

    def of_input(self, name: str) -> str:
        return ""

    def of_dimension(self, dimension: str) -> str:
        return ""
