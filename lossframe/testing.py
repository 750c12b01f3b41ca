"""The conformance suite for plugins, as cases for pytest. See docs/plugins.md.

@pytest.mark.parametrize("case", lossframe.testing.cases("my_family"), ids=str)
def test_conforms(case):
    if reason := case():
        pytest.skip(reason)
"""

from lossframe._interface.conformance.failure import ConformanceError
from lossframe._interface.conformance.suite import Case, cases

__all__ = ["Case", "ConformanceError", "cases"]
