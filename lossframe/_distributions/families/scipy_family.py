"""A family from a law of `scipy.stats`, in one line."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lossframe._distributions.families.family import Family
from lossframe._distributions.families.numpy_kernel import NumpyKernel
from lossframe._distributions.families.parameter import Parameter
from lossframe._distributions.families.scipy_formulas import ScipyAmounts, ScipyCounts, Standardised
from lossframe._distributions.tail_index import estimate_tail_index
from lossframe._errors import InputError, PluginError, suggestion
from lossframe._native.core import Kernel

_MOST_TRIALS = 1e6  # beyond it, SciPy's masses lose the digits that tell one number from the next


def from_scipy(
    law: Any,
    name: str | None = None,
    *,
    log: bool = False,
    fixed: Mapping[str, float] | None = None,
    aliases: Sequence[str] = (),
    tags: Sequence[str] = (),
) -> Family:
    """A family from a law of `scipy.stats`, such as `stats.fatiguelife` or `"fatiguelife"`.

    Its parameters keep SciPy's names: the shapes, and `scale` unless the law is discrete. With
    `log`, the law is that of the log amount, and has `loc` too. `fixed` sets any of SciPy's
    arguments once and for all. `name` is by default SciPy's, after `log_` where that applies.
    """
    law = _unfrozen(law)
    family = ScipyFamily(law, name or ("log_" if log else "") + law.name, log, fixed or {})
    family.aliases, family.tags = aliases, tags
    return family


class ScipyFamily(Family):
    def __init__(self, law: Any, name: str, of_logs: bool, fixed: Mapping[str, float]) -> None:
        self.law, self.name, self.of_logs = law, name, of_logs
        self.counts = hasattr(law, "pmf")
        if self.counts and of_logs:
            raise PluginError(f"{name}: {law.name} is a law of counts. Leave out log=True.")
        self._shapes = [shape.strip() for shape in (law.shapes or "").split(",") if shape.strip()]
        self._fixed = self._known(fixed)
        parameters = [self._shape(shape) for shape in self._shapes if shape not in fixed]
        if of_logs:
            parameters += [Parameter("loc", "log_scale"), Parameter("scale", "shape")]
        elif not self.counts:
            parameters.append(Parameter("scale", "scale"))
        self.parameters = [p for p in parameters if p.name not in fixed]
        if not self.parameters:
            raise PluginError(f"{name} has no parameter left to fit. Fix fewer of them.")
        self._check_support()
        arguments = [p.name for p in self.parameters] + [f"{k}={v:g}" for k, v in fixed.items()]
        self.formula = (
            f"{'LN(x)' if of_logs else 'x'} follows scipy.stats.{law.name}, "
            f"with {', '.join(arguments)}"
        )

    @property
    def _is_compiled(self) -> bool:
        return False

    def arguments(self, params: Sequence[float]) -> dict[str, float]:
        """SciPy's keywords, with the shapes first and in its order."""
        given = {p.name: value for p, value in zip(self.parameters, params, strict=True)}
        return {**dict.fromkeys(self._shapes, math.nan), **self._fixed, **given}

    def make_kernel(self) -> Kernel:
        formulas = ScipyCounts if self.counts else ScipyAmounts
        return Kernel(NumpyKernel(self, formulas), len(self.parameters))

    def support(self, *params: float) -> tuple[float, float]:
        with np.errstate(all="ignore"):
            return Standardised(self, params).support

    def tail_index(self, *params: float) -> float | None:
        """A law of logs can be followed far beyond the largest float."""
        if self.of_logs and self.support(*params)[1] == math.inf:
            return estimate_tail_index(self.distribution(*params))
        return None

    def complete(self, params: Mapping[str, float]) -> Mapping[str, float]:
        values = [params.get(p.name) for p in self.parameters]
        if None not in values and math.isnan(self._lowest(values)):
            shown = ", ".join(f"{name}={value:g}" for name, value in params.items())
            raise InputError(
                f"{self.name}: scipy.stats.{self.law.name} does not allow {shown}. "
                "See its documentation for the ranges."
            )
        return params

    def _lowest(self, params: Sequence[Any]) -> float:
        with np.errstate(all="ignore"):
            return float(Standardised(self, params).ends[0])

    def _known(self, fixed: Mapping[str, float]) -> dict[str, float]:
        names = [*self._shapes, "loc", *(() if self.counts else ("scale",))]
        for name in fixed:
            if name not in names:
                raise PluginError(
                    f"{self.name}: {self.law.name} has no argument {name!r} to fix. "
                    f"It has {', '.join(names)}."
                )
        return {name: Parameter(name, "real").checked(v, self.name) for name, v in fixed.items()}

    def _shape(self, name: str) -> Parameter:
        """SciPy records the ranges of its own laws' shapes; those of a subclass are positive."""
        infos = self.law._shape_info() if hasattr(self.law, "_shape_info") else []
        info = next((info for info in infos if info.name == name), None)
        if info is None:
            return Parameter(name)
        if info.integrality and not self._allows_fractions(name, infos):
            if self.counts and sum(i.integrality and i.name not in self._fixed for i in infos) == 1:
                return Parameter(name, "integer", bounds=(1.0, _MOST_TRIALS))
            raise PluginError(
                f"{self.name}: the shape {name!r} of {self.law.name} is a whole number, which "
                f"cannot be searched for. Give it, as in fixed={{{name!r}: 10}}."
            )
        low, high = map(float, getattr(info, "endpoints", info.domain))
        low, high = (0.0 if abs(low) < 1e-300 else low), (math.inf if high > 1e300 else high)
        if low == 0 and math.isclose(high, 1):
            return Parameter(name, "probability")
        if low >= 0:
            return Parameter(name, bounds=None if (low, high) == (0, math.inf) else (low, high))
        unbounded = low < -1e300 and high == math.inf
        return Parameter(name, "real", bounds=None if unbounded else (low, high))

    def _allows_fractions(self, name: str, infos: Sequence[Any]) -> bool:
        """Some that are listed as whole, such as the negative binomial's size, need not be."""
        trial = {info.name: 0.5 if info.domain[1] <= 1 else 3.0 for info in infos} | {name: 2.5}
        return not math.isnan(self.law.support(**trial)[0])

    def _check_support(self) -> None:
        for level in (0.5, 2.5, -0.5):
            trial = [0.5 if p.kind == "probability" else level for p in self.parameters]
            if not self.of_logs and self._lowest([*trial[:-1], abs(trial[-1])]) < 0:
                remedy = "" if self.counts else " If it is the law of log amounts, give log=True."
                raise PluginError(
                    f"{self.name}: {self.law.name} gives probability to values under 0, "
                    f"which claims cannot take.{remedy}"
                )


def _unfrozen(law: Any) -> Any:
    from scipy import stats

    kinds = stats.rv_continuous, stats.rv_discrete
    if isinstance(law, str):
        names = [name for name, value in vars(stats).items() if isinstance(value, kinds)]
        if law not in names:
            raise PluginError(f"scipy.stats has no law {law!r}.{suggestion(law, names)}")
        return getattr(stats, law)
    if isinstance(getattr(law, "dist", None), kinds):
        raise PluginError(
            f"This {law.dist.name} already has its parameters. Give stats.{law.dist.name} itself, "
            "and any that are known as fixed={...}."
        )
    if not isinstance(law, kinds):
        raise PluginError(
            f"from_scipy takes an rv_continuous or rv_discrete, such as stats.burr12, not {law!r}."
        )
    return law
