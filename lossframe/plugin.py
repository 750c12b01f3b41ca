"""What a plugin imports. See docs/plugins.md."""

from lossframe._distributions.base import Distribution
from lossframe._distributions.empirical import Empirical
from lossframe._errors import InputError, Unsuitable
from lossframe._families.builder import Builder
from lossframe._families.closed_form import ClosedForm, Means
from lossframe._families.estimator import Estimator, Problem
from lossframe._families.family import Family
from lossframe._families.measures import Criterion, Evidence, RiskMeasure
from lossframe._families.parameter import Parameter
from lossframe._families.sample import Sample
from lossframe._families.scipy_family import from_scipy
from lossframe._native.core import Kernel
from lossframe._registry.expansion import one_family as family
from lossframe._registry.hooks import Register, hookimpl
from lossframe._registry.loading import register

__all__ = [
    "Builder",
    "ClosedForm",
    "Criterion",
    "Distribution",
    "Empirical",
    "Estimator",
    "Evidence",
    "Family",
    "InputError",
    "Kernel",
    "Means",
    "Parameter",
    "Problem",
    "Register",
    "RiskMeasure",
    "Sample",
    "Unsuitable",
    "family",
    "from_scipy",
    "hookimpl",
    "register",
]
