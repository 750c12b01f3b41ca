"""The search behind every estimator other than maximum likelihood."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence

import numpy as np

from lossframe._distributions.families.estimator import Method, Problem
from lossframe._distributions.families.family import Family
from lossframe._distributions.families.kinds import SHAPE
from lossframe._distributions.families.sample import with_values
from lossframe._errors import InputError, PluginError, Unsuitable
from lossframe._fits.fitting.experience import Experience
from lossframe._native.core import Function, Optimum
from lossframe._typing import Array

_STEP = 1e-5  # of central differences
_MATCHED = 1e-7  # a relative error
_MOST_STARTS, _LAST_STEPS = 3, 6
_STEPS = {True: 50, False: 30}  # by whether equations are solved, whose steps cost less
_ROUGH, _FINE = 1e-6, 1e-13  # relative to a distance
_SHAPE_FACTORS = (1.0, 3.0, 10.0, 1 / 3)  # by which a start can be given the moments that it lacks
_TRIES, _WORTH_ANOTHER = 80, 1e-3  # of a simplex for each parameter, and the gain that repeats it
_FAR_SHAPE = 8.0  # in logs; a family is then all but at its limit


class Matching:
    """One family's misfit to one body of claims, as a function of its parameters."""

    def __init__(
        self, family: Family, claims: Experience, method: Method, fixed: Mapping[str, float]
    ) -> None:
        self._family, self._claims, self._method, self._fixed = family, claims, method, fixed
        self._free = [
            j for j, p in enumerate(family.parameters) if not p.held and p.name not in fixed
        ]
        self._k = len(self._free) - len(family._constraints)
        has_exposure = claims.observed.exact.exposure is not None
        problem = Problem(self._k, claims.tested, has_exposure, claims.tested_against)
        self._misfit = method.estimator.misfit(problem, *method.arguments)
        self._solves = method.estimator.solves
        self._undefined = (
            f"no parameters match the claims by {method.text}: what it compares is infinite or "
            "undefined, from every start that was tried"
        )
        self._latest: tuple[bytes, Array] = b"", np.empty(0)

    def best(self, likeliest: Sequence[float] | None) -> tuple[Sequence[float], dict[int, int]]:
        """The parameters, and the direction of any that run away.

        Thresholds and whole numbers stay where the `likeliest` parameters have them.
        """
        starts = self._starts(likeliest)
        if not self._free:
            return starts[0], {}
        search = self._family._search(starts, self._fixed)
        hessian = self._hessian if self._solves else None
        objective = Function(self._with_gradient, len(starts[0]), hessian=hessian)
        optima: list[Optimum] = []
        for start in starts:
            tolerance = _MATCHED**3 if self._solves else _ROUGH * self._value(start)
            [found] = search.minimise(objective, [start], tolerance, _STEPS[self._solves])
            if self._solves and found.value < _MATCHED**2:
                return found.params, {}
            optima.append(found)
            if not self._solves and not self._family.parts and math.isfinite(found.value):
                break  # only built families have rival optima that are worth the time
        best = min(optima, key=lambda found: found.value)
        if not math.isfinite(best.value):
            raise Unsuitable(self._undefined)
        if self._solves:
            raise Unsuitable(
                f"no parameters match the claims by {self._method.text}; the nearest found are "
                f"{np.abs(self._errors(best.params)).max():.2%} off"
            )
        [best] = search.minimise(objective, [best], _FINE * best.value, _LAST_STEPS)
        params = best.params if self._family._constraints else self._past_kinks(best)
        return params, self._runaway(best)

    def _starts(self, likeliest: Sequence[float] | None) -> list[Sequence[float]]:
        family, sample, held = self._family, self._claims.sample, dict(self._fixed)
        if likeliest is not None:
            pairs = zip(family.parameters, likeliest, strict=True)
            held |= {p.name: value for p, value in pairs if p.held}
        own = itertools.islice(family.starts(sample), 8)
        starts = with_values(family, [*([likeliest] if likeliest else []), *own], held)
        if not any(math.isfinite(self._value(start)) for start in starts[:1]):
            factors = [_SHAPE_FACTORS if p._kind is SHAPE else (1.0,) for p in family.parameters]
            grid = list(itertools.islice(itertools.product(*factors), 64))
            moved = (np.multiply(start, by).tolist() for start in starts[:3] for by in grid)
            starts += with_values(family, (sample.centred(family, one) for one in moved), held)
        values = {start: self._value(start) for start in starts}
        if not (usable := sorted(filter(lambda s: values[s] < math.inf, values), key=values.get)):  # type: ignore[arg-type]
            raise Unsuitable(self._undefined)
        return usable[:_MOST_STARTS]

    def _errors(self, params: Sequence[float] | Array) -> Array:
        size = self._k if self._solves else 1
        with np.errstate(all="ignore"):
            try:
                law = self._family.distribution(*map(float, params))
                found = np.ravel(self._misfit(self._claims.as_tested(law)))
            except (InputError, ArithmeticError):  # parameters that leave the claims no room
                return np.full(size, np.nan)
        if found.size != size:
            raise PluginError(
                f"{self._method.estimator.name}.misfit gave {found.size} numbers, not {size}."
            )
        return found.astype(float)

    def _value(self, params: Sequence[float] | Array) -> float:
        errors = self._errors(params)
        value = float(errors @ errors if self._solves else errors[0])
        return value if math.isfinite(value) else math.inf

    def _jacobian(self, params: Array) -> Array:
        if self._latest[0] != params.tobytes():
            slopes = np.zeros((params.size, self._k if self._solves else 1))
            for j in self._free:
                step = np.zeros(params.size)
                step[j] = _STEP * self._family.parameters[j]._kind.natural_size(params[j])
                with np.errstate(all="ignore"):
                    rise = self._errors(params + step) - self._errors(params - step)
                    slopes[j] = rise / (2 * step[j])
            self._latest = params.tobytes(), slopes
        return self._latest[1]

    def _with_gradient(self, params: Array) -> tuple[float, Array]:
        errors = self._errors(params)
        if not (np.isfinite(errors).all() and np.isfinite(slopes := self._jacobian(params)).all()):
            return math.inf, np.zeros(params.size)
        if self._solves:
            return float(errors @ errors), 2 * slopes @ errors
        return float(errors[0]), np.ascontiguousarray(slopes[:, 0])

    def _hessian(self, params: Array) -> Array:
        """Gauss and Newton's, which is exact at a solution."""
        slopes = self._jacobian(params)
        with np.errstate(all="ignore"):
            return 2 * slopes @ slopes.T

    def _past_kinks(self, found: Optimum) -> Sequence[float]:
        """Newton's method stalls at a kink, and a largest distance is least at one."""
        from scipy.optimize import minimize

        centre, steps = np.array(found.position), np.array(found.steps)[self._free]

        def at(move: Array) -> Sequence[float]:
            position = centre.copy()
            position[self._free] += move * steps
            return found.params_at(position.tolist())

        def value(move: Array) -> float:
            params = at(move)
            pairs = zip(self._family.parameters, params, strict=True)
            allowed = all(not p.bounds or p.bounds[0] <= v <= p.bounds[1] for p, v in pairs)
            return min(self._value(params), 1e300) if allowed else 1e300

        size = len(self._free)
        move, least, corners = np.zeros(size), found.value, np.eye(size + 1, size, -1)
        # At a smooth minimum, a step a tenth as long rises a hundredth as far; at a kink, a tenth.
        near, far = (
            sum(value(s * way) + value(-s * way) - 2 * least for way in np.eye(size))
            for s in (1e-4, 1e-3)
        )
        is_smooth = 0 < near < far / 50
        for reach in () if is_smooth or any(found.bounds_reached) else (0.1, 0.03, 0.003):
            options = {"initial_simplex": move + reach * corners, "xatol": 1e-6, "fatol": 1e-8}
            options["maxfev"] = _TRIES * size
            ended = minimize(value, move, method="Nelder-Mead", options=options)  # type: ignore[call-overload]
            gain = least - ended.fun  # never negative, since the start is a corner
            move, least = ended.x, ended.fun
            if gain < _WORTH_ANOTHER * least:
                break
        return at(move)

    def _runaway(self, found: Optimum) -> dict[int, int]:
        runaway = {j: side for j, side in enumerate(found.bounds_reached) if side}
        for j in self._free:
            if self._family.parameters[j]._kind is SHAPE and abs(found.position[j]) > _FAR_SHAPE:
                runaway.setdefault(j, 1 if found.position[j] > 0 else -1)
        return runaway
