"""Chooses the checks for a family, a builder, anything else that a plugin adds, or all of it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

import numpy as np

from lossframe._distributions.families.builder import Builder
from lossframe._distributions.families.estimator import Estimator
from lossframe._distributions.families.family import Family
from lossframe._distributions.families.measures import Criterion, RiskMeasure
from lossframe._distributions.registry.expansion import build, choose_families
from lossframe._distributions.registry.loading import registry
from lossframe._distributions.registry.vetting import vet
from lossframe._errors import InputError, PluginError, described, suggestion
from lossframe._interface.conformance import amounts, counts, criteria, estimators, fitting, risk
from lossframe._interface.conformance.failure import ConformanceError, Skipped
from lossframe._interface.conformance.specimens import Specimen, specimens_of

_AMOUNT_CHECKS = (*amounts.CHECKS, *fitting.CHECKS, fitting.truncation)
_COUNT_CHECKS = (*counts.CHECKS, *fitting.CHECKS)
_OTHER_CHECKS: dict[type, Any] = {
    Criterion: criteria.CHECKS,
    RiskMeasure: risk.CHECKS,
    Estimator: estimators.CHECKS,
}


class Case:
    """One check of one subject.

    Calling it raises `ConformanceError` if the check fails. It returns None if the check passes,
    and the reason if it does not apply.
    """

    def __init__(self, subject: str, check: str, run: Callable[[], object]) -> None:
        self.subject = subject
        self.check = check
        self._run = run

    def __call__(self) -> str | None:
        try:
            with np.errstate(all="ignore"):
                self._run()
        except Skipped as reason:
            return str(reason)
        except ConformanceError:
            raise
        except Exception as error:
            message = f"{self.subject} raised {described(error)}{_origin(error)}"
            raise ConformanceError(message) from error
        return None

    def __repr__(self) -> str:
        return f"{self.subject}-{self.check}"


def cases(*subjects: Any) -> list[Case]:
    """The checks of each subject, none of them run yet.

    A subject is a family, builder, criterion, risk measure or estimator, or its class; or the name
    of one, an expression, a tag, or the name of an installed plugin or of its package.
    """
    found: list[Case] = []
    for subject in subjects:
        for item in _named(subject) if isinstance(subject, str) else [_vetted(subject)]:
            found += [item] if isinstance(item, Case) else _cases_of(item)
    return found


def _vetted(subject: Any) -> Any:
    made = subject() if isinstance(subject, type) else subject
    for catalogue in registry().catalogues.values():
        if isinstance(made, catalogue.base):
            # The name of a built family is an expression, which no plugin could register.
            vet(made if getattr(made, "parts", ()) else catalogue.checked(made))
            return made
    raise PluginError(f"{subject!r} is not a Family, Builder, Criterion, RiskMeasure or Estimator.")


def _named(name: str) -> list[Any]:
    known = registry()
    found: list[Any] = [own[name] for own in known.catalogues.values() if name in own]
    for plugin in known.plugins:
        names = plugin.name, plugin.package, plugin.name.partition(":")[2]
        is_meant = _folded(name) in map(_folded, names[:2] if found else names)
        if is_meant and plugin.error:
            found.append(Case(plugin.name, "loading", partial(_fail, plugin.name, plugin.error)))
        elif is_meant:
            for own in known.catalogues.values():
                found += [own[e.item.name] for e in own.entries if e.plugin == plugin.name]
    if found:
        return list(dict.fromkeys(found))
    try:
        return choose_families(name, None)[0]
    except InputError:
        if "(" in name or "," in name:
            raise
    choices = [n for own in known.catalogues.values() for n in own.names()]
    nearest = suggestion(name, [*choices, *(plugin.package for plugin in known.plugins)])
    raise InputError(
        f"Nothing that is installed is called {name!r}.{nearest} Install the plugin first; "
        "`lossframe plugins` lists what there is."
    )


def _cases_of(item: Any) -> Iterator[Case]:
    if isinstance(item, Family):
        specimens = cache(partial(specimens_of, item))
        for check in _COUNT_CHECKS if item.counts else _AMOUNT_CHECKS:
            yield Case(item.name, check.__name__, partial(_on_each, check, specimens))
    elif isinstance(item, Builder):
        try:
            built = _trial_family(item)
        except Exception as error:
            yield Case(item.name, "building", partial(_fail, item.name, described(error)))
        else:
            yield from _cases_of(built)
    else:
        checks = next(own for base, own in _OTHER_CHECKS.items() if isinstance(item, base))
        yield from (Case(item.name, check.__name__, partial(check, item)) for check in checks)


def _trial_family(builder: Builder) -> Family:
    """The builder on simple families that it accepts, a different one in each slot."""
    if builder.numbers:
        return build(builder, builder.numbers, {})
    plain = [e.item for e in registry().families.entries if e.item.plain]
    plain.sort(key=lambda f: (any(p.held for p in f.parameters), abs(len(f.parameters) - 2)))
    parts: list[Family] = []
    for slot in range(sum(name != "..." for name in builder.slots)):
        allowed = [family for family in plain if not builder.objection(slot, family)]
        if not allowed:
            raise PluginError(f"it accepts no installed family as its {builder.slots[slot]}.")
        parts.append(next((family for family in allowed if family not in parts), allowed[0]))
    family = builder.build(*parts)
    if not isinstance(family, Family):
        raise PluginError(f"build returned {family!r}, not a Family.")
    family.name, family.plain = f"{builder.name}({','.join(part.name for part in parts)})", False
    vet(family)
    return family


def _on_each(check: Callable[[Specimen], None], specimens: Callable[[], list[Specimen]]) -> None:
    reasons = []
    for specimen in specimens():
        try:
            check(specimen)
        except Skipped as reason:
            reasons.append(reason)
    if len(reasons) == len(specimens()):
        raise reasons[0]


def _fail(subject: str, problem: str) -> None:
    raise ConformanceError(f"{subject}: {problem}")


def _folded(name: str) -> str:
    return name.casefold().replace("-", "_").replace(".", "_")


def _origin(error: BaseException) -> str:
    """The first line outside the core that the error came through, which is the plugin's."""
    step = error.__traceback__
    while step is not None:
        module = step.tb_frame.f_globals.get("__name__")  # the compiled core's frames have none
        if module and not module.startswith(("lossframe.", "numpy.")):
            return f" ({step.tb_frame.f_code.co_filename}, line {step.tb_lineno})"
        step = step.tb_next
    return ""
