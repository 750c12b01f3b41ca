"""The base class of every family, built in or not."""

from __future__ import annotations

import math
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from lossframe._distributions.base import Distribution
from lossframe._distributions.families.closed_form import ClosedForm, Means
from lossframe._distributions.families.definition import Definition
from lossframe._distributions.families.numpy_kernel import NumpyKernel
from lossframe._distributions.families.parameter import PINNED, Parameter
from lossframe._distributions.families.parametric import Parametric
from lossframe._distributions.families.parametric_counts import ParametricCounts
from lossframe._distributions.families.sample import Sample
from lossframe._distributions.families.starts import automatic_starts
from lossframe._errors import InputError, suggestion
from lossframe._lazy import lazy
from lossframe._native.core import Kernel, Search, has_constraint


class Family(Definition):
    """A family of distributions.

    Give it a `name` and `parameters`, and either `logpdf` and `logsf` in NumPy or a compiled
    `make_kernel`. All else is optional. Methods get the parameters as numbers, in their order.
    """

    aliases: Sequence[str] = ()
    tags: Sequence[str] = ()
    """Names for groups of families. One tagged `slow` or `curves` joins no default run."""
    plain = True
    """Whether `any` stands for it."""
    formula = ""
    """The CDF, survival function or density, in the parameters' names, for a reader to rebuild."""
    nests: Mapping[str, Mapping[str, float]] = {}
    """Smaller families, each with the values that give it. 0 or inf can mark an edge."""
    same_as: str | None = None
    """A family that this one is, in other parameters."""
    limits: Mapping[str, str] = {}
    """What it tends to as parameters run away, such as {"shape+": "the exponential"}."""
    parts: Sequence[tuple[str, Family]] = ()
    """For a built family, the prefix and family of each slot, as set by `slotted`."""
    discontinuous = False
    """Whether the density jumps at its `threshold` parameters."""
    tolerance: tuple[float, str] | None = None
    """A looser relative tolerance for the conformance checks, with its reason."""

    # How to find the same family in another process, where it came from the registry
    _recipe: tuple[Callable[..., Family], tuple[Any, ...]] | None = None

    def make_kernel(self) -> Kernel:
        """The compiled form. By default, one that calls the NumPy methods."""
        return Kernel(NumpyKernel(self), len(self.parameters))

    def starts(self, sample: Sample) -> Iterable[Sequence[float]]:
        """Parameters to search from. Raise `Unsuitable` if the family cannot apply."""
        return automatic_starts(self, sample)

    def closed_form(self, means: Means) -> ClosedForm | None:
        """The parameters, NLL and covariance of complete claims, found with no search."""
        return None

    def corners(self, sample: Sample) -> Iterable[Sequence[float]]:
        """Points near limits that no start would lead to, such as a sharp edge at the smallest
        claim. One is searched from only if it already rivals the best."""
        return ()

    def given(self, sample: Sample) -> Mapping[str, float]:
        """Parameters that the problem settles, which are neither searched nor counted in k."""
        return {
            prefix + name: value
            for prefix, part in self.parts
            for name, value in part.given(sample).items()
        }

    def objection(self, sample: Sample, *params: Any, **_: Any) -> str | None:
        """Why this optimum is not a fit, if it is not."""
        found = (part.objection(sample, *own) for part, own in self._with_parts(params))
        return next(filter(None, found), None)

    def derived(self, sample: Sample, nll: float, *params: Any, **_: Any) -> Mapping[str, float]:
        """Further figures to report with a fit."""
        return {}

    def complete(self, params: Mapping[str, float]) -> Mapping[str, float]:
        """Fills in, and checks, parameters that follow from the others."""
        filled = dict(params)
        for prefix, part in self.parts:
            own = {name: params[prefix + name] for name in part._names if prefix + name in params}
            filled |= {prefix + name: value for name, value in part.complete(own).items()}
        return filled

    def distribution(self, *params: float) -> Distribution:
        """The distribution at parameters that are taken on trust."""
        return (ParametricCounts if self.counts else Parametric)(self, params)

    def split(self, params: Sequence[float]) -> list[Distribution]:
        """The distribution of each of the `parts`."""
        return [part.distribution(*own) for part, own in self._with_parts(params)]

    def slotted(self, parts: Sequence[tuple[str, Family]]) -> list[Parameter]:
        """Makes this a built family, and returns its parts' parameters under their prefixes."""
        self.parts, self.plain = parts, False
        self.discontinuous = any(part.discontinuous for _, part in parts)
        return [replace(p, name=prefix + p.name) for prefix, part in parts for p in part.parameters]

    @lazy
    def _is_compiled(self) -> bool:
        own = type(self).make_kernel is not Family.make_kernel
        return own and all(part._is_compiled for _, part in self.parts)

    @lazy
    def _is_plain_kernel(self) -> bool:
        """Whether the core can find its risk figures from the kernel alone."""
        is_own_law = type(self).distribution is not Family.distribution
        return self._is_compiled and not (self.counts or is_own_law)

    def __repr__(self) -> str:
        return f"<family {self.name}>"

    def __getstate__(self) -> dict[str, Any]:
        return {k: v for k, v in vars(self).items() if k not in ("kernel", "_constraints")}

    def __reduce_ex__(self, protocol: Any) -> Any:
        return self._recipe or super().__reduce_ex__(protocol)

    @lazy
    def _fixed_end(self) -> float:
        """The highest amount, if no parameter can move it, as 1 is for a share. Otherwise inf."""
        try:
            ends = {self.support(*[value] * len(self.parameters))[1] for value in (0.2, 0.3)}
        except Exception:  # These need not be valid parameters.
            return math.inf
        return float(ends.pop()) if len(ends) == 1 and not self.counts else math.inf

    @lazy
    def _names(self) -> list[str]:
        return [parameter.name for parameter in self.parameters]

    @lazy
    def _part_offsets(self) -> list[int]:
        offsets = [0]
        for _, part in self.parts:
            offsets.append(offsets[-1] + len(part.parameters))
        return offsets

    @lazy
    def _constraints(self) -> list[tuple[Kernel, int]]:
        """Each kernel in the family that constrains its parameters, and where those start."""
        found = [(self.kernel, 0)] if has_constraint(self.kernel) else []
        for (_, part), start in zip(self.parts, self._part_offsets, strict=False):
            found += [(kernel, start + offset) for kernel, offset in part._constraints]
        return found

    def _search(
        self,
        starts: Sequence[Sequence[float]],
        fixed: Container[str] = (),
        moderate: bool = False,
        constraints: Sequence[tuple[Kernel, int]] = (),
    ) -> Search:
        axes = [
            PINNED if p.held or p.name in fixed else p._axis(column, moderate)
            for p, column in zip(self.parameters, zip(*starts, strict=True), strict=True)
        ]
        return Search(axes, [*self._constraints, *constraints])

    def _with_parts(self, params: Sequence[float]) -> Iterator[tuple[Family, Sequence[float]]]:
        for (_, part), start in zip(self.parts, self._part_offsets, strict=False):
            yield part, params[start : start + len(part.parameters)]

    def _checked(self, params: Mapping[str, Any]) -> dict[str, float]:
        """Some of the parameters, as a user gave them."""
        by_name = dict(zip(self._names, self.parameters, strict=True))
        for name in params:
            if name not in by_name:
                raise InputError(
                    f"{self.name} has no parameter {name!r}.{suggestion(str(name), by_name)} "
                    f"Its parameters are {', '.join(by_name)}."
                )
        return {name: by_name[name].checked(value, self.name) for name, value in params.items()}

    def _at(self, params: Mapping[str, Any]) -> Distribution:
        """The distribution at parameters that a user gave."""
        defaults = {p.name: p.default for p in self.parameters if p.default is not None}
        values = self.complete({**defaults, **self._checked(params)})
        if missing := [name for name in self._names if name not in values]:
            raise InputError(f"{self.name} also needs {', '.join(missing)}.")
        return self.distribution(*(values[name] for name in self._names))

    def _limit(self, runaway: set[str]) -> str | None:
        """Words for where parameters are heading, given as names that end in + or -."""
        for signs, limit in self.limits.items():
            if runaway.issuperset(signs.split()):
                return f"tends to {limit}"
        found = []
        for prefix, part in self.parts:
            inner = {name.removeprefix(prefix) for name in runaway if name.startswith(prefix)}
            if words := part._limit(inner):
                found.append(f"{prefix.rstrip('_') or part.name} {words}")
        return "; ".join(found) or None
