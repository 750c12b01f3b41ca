"""What a plugin imports. See docs/plugins.md."""

from lossframe._distributions.base import Distribution
from lossframe._distributions.empirical import Empirical
from lossframe._distributions.families.builder import Builder
from lossframe._distributions.families.closed_form import ClosedForm, Means
from lossframe._distributions.families.estimator import Estimator, Problem
from lossframe._distributions.families.family import Family
from lossframe._distributions.families.measures import Criterion, Evidence, RiskMeasure
from lossframe._distributions.families.parameter import Parameter
from lossframe._distributions.families.sample import Sample
from lossframe._distributions.families.scipy_family import from_scipy
from lossframe._distributions.registry.expansion import one_family as family
from lossframe._distributions.registry.hooks import Register, hookimpl
from lossframe._distributions.registry.loading import register
from lossframe._errors import InputError, Unsuitable
from lossframe._native.core import Kernel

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
