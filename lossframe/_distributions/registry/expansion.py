"""Turns names, aliases, tags and expressions into families."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence

from lossframe._distributions.base import Distribution
from lossframe._distributions.families.builder import Builder
from lossframe._distributions.families.family import Family
from lossframe._distributions.registry.loading import registry
from lossframe._distributions.registry.parsing import Expression, number_text, parse
from lossframe._errors import InputError, suggestion
from lossframe._native.core import MAX_PARAMS
from lossframe._settings import AMBIGUOUS_NAMES, REFERENCES, UNASKED_TAGS

MOST_MODELS = 2000

Choice = str | Family | Iterable[str | Family] | None


def choose_families(choice: Choice, counts: bool | None) -> tuple[list[Family], list[str]]:
    """The families to fit, each once, and the names of any reference estimates asked for.

    Tags and `any` give those for `counts` or for amounts; None allows both.
    """
    if choice is None:
        usual = (family for family in registry().families if UNASKED_TAGS.isdisjoint(family.tags))
        return [family for family in usual if family.counts == counts], []
    chosen: dict[str, Family] = {}
    references: list[str] = []
    for item in (
        choice if isinstance(choice, Iterable) and not isinstance(choice, str) else [choice]
    ):
        if isinstance(item, Family):
            chosen.setdefault(item.name, item)
            continue
        for term in _terms(item):
            name = (term.name or "").casefold()
            if name in REFERENCES and term.arguments is None:
                references += [] if name in references else [name]
                continue
            families, is_group = _expand(term)
            for family in families:
                if not is_group or counts in (None, family.counts):
                    chosen.setdefault(family.name, family)
            _check_count(term, len(chosen))
    if not chosen:
        kind = "counts" if counts else "amounts"
        raise InputError(f"No family for {kind} was chosen. `lossframe plugins` lists them.")
    return list(chosen.values()), references


def one_family(choice: str | Family) -> Family:
    if isinstance(choice, Family):
        return choice
    if isinstance(choice, str) and choice in registry().families:
        return registry().families[choice]
    families = [family for term in _terms(choice) for family in _expand(term)[0]]
    if len(families) != 1:
        raise InputError(
            f"{choice!r} stands for {len(families)} families. Name one, or use lossframe.compare."
        )
    return families[0]


def one_distribution(choice: str | Family, params: Mapping[str, float]) -> Distribution:
    """The text may give parameters too, in order or by name, as in "swissre(3)"."""
    term = parse(choice)[0] if isinstance(choice, str) and "(" in choice else None
    if term is None or not term.arguments or (term.name or "") not in registry().families:
        return one_family(choice)._at(params)
    family, given = one_family(str(term.name)), dict(params)
    for place, argument in enumerate(term.arguments):
        name = argument.name or next(iter(family._names[place:]), None)
        if argument.number is None or name is None or name in given or len(parse(str(choice))) > 1:
            argument.refuse(
                f"Write {family.name}({','.join(family._names)}), with a number for each."
            )
        given[name] = argument.number
    return family._at(given)


def build(
    builder: Builder, parts: Sequence[Family | float], options: Mapping[str, float]
) -> Family:
    family = builder.build(*parts, **options)
    arguments = [part.name if isinstance(part, Family) else number_text(part) for part in parts]
    arguments += [f"{name}={number_text(value)}" for name, value in options.items()]
    family.name, family.plain = f"{builder.name}({','.join(arguments)})", False
    family._recipe = (build, (builder, tuple(parts), dict(options)))
    if len(family.parameters) > MAX_PARAMS:
        raise InputError(
            f"{family.name} has {len(family.parameters)} parameters, and the most is {MAX_PARAMS}."
        )
    return family


def _terms(text: object) -> tuple[Expression, ...]:
    if not isinstance(text, str):
        raise InputError(f"A family is a name, an expression or a Family, not {text!r}.")
    return parse(text)


def _expand(term: Expression) -> tuple[list[Family], bool]:
    """The families that a term stands for, and whether it is a group that may be thinned."""
    if term.name is None or term.number is not None:
        term.refuse("Expected a family here.")
    if term.arguments is not None and term.name in registry().families:
        term.refuse(
            f"{term.name} is a family, whose parameters are fitted. Leave out the brackets."
        )
    if term.arguments is not None:
        return _built(term, term.name, term.arguments)
    known, name = registry().families, term.name.casefold()
    if name in known:
        return [known[name]], False
    if name == "any":
        return [family for family in known if family.plain], True
    if tagged := [e.item for e in known.entries if name in map(str.casefold, e.item.tags)]:
        return [known[family.name] for family in tagged], True
    if name in AMBIGUOUS_NAMES:
        raise InputError(f"{term.name!r} is ambiguous: {AMBIGUOUS_NAMES[name]}. Name one of those.")
    if name in REFERENCES:
        raise InputError(f"{name!r} is not fitted or built on. Use lossframe.{name}(claims).")
    if name in registry().builders:
        term.refuse(f"{name} is a builder. Write {registry().builders[name]._usage}.")
    tags = {tag for entry in known.entries for tag in entry.item.tags}
    nearest = suggestion(term.name, [*known.names(), *tags])
    failures = "".join(f" {warning}" for warning in registry().warnings())
    reason = f"There is no family {term.name!r}.{nearest} `lossframe plugins` lists them.{failures}"
    if "(" in term.source:
        term.refuse(reason)
    raise InputError(reason)


def _built(
    term: Expression, name: str, arguments: Sequence[Expression]
) -> tuple[list[Family], bool]:
    builders = registry().builders
    if name not in builders:
        term.refuse(f"There is no builder {name!r}.{suggestion(name, builders.names())}")
    builder = builders[name]
    if builder.numbers:
        for argument in (one for one in arguments if one.name or one.number is None):
            argument.refuse(f"Expected a number here. Write {builder._usage}.")
        return [build(builder, [float(one.number or 0) for one in arguments], {})], False
    options: dict[str, float] = {}
    slots: list[list[Family]] = []
    is_group = False
    for argument in arguments:
        if argument.name is not None and argument.number is not None:
            if argument.name not in builder.options or argument.name in options:
                argument.refuse(f"This option does not belong. Write {builder._usage}.")
            options[argument.name] = argument.number
            continue
        families, thinned = _expand(argument)
        objections = [builder.objection(len(slots), family) for family in families]
        fitting = [family for family, why in zip(families, objections, strict=True) if not why]
        if not fitting:
            argument.refuse(f"{argument.name} cannot go here in {builder.name}: {objections[0]}.")
        slots.append(fitting)
        is_group |= thinned
        _check_count(term, math.prod(map(len, slots)))
    open_ended = builder.slots[-1] == "..."
    needed = len(builder.slots) - open_ended
    if len(slots) < needed or (len(slots) > needed and not open_ended):
        term.refuse(f"The number of families is wrong. Write {builder._usage}.")
    combinations: dict[tuple[str, ...], tuple[Family, ...]] = {}
    for parts in itertools.product(*slots):
        if len({part.counts for part in parts}) > 1 and builder.symmetric:
            continue
        names = [part.name for part in parts]
        combinations.setdefault(tuple(sorted(names) if builder.symmetric else names), parts)
    if not combinations:
        term.refuse("These families must all describe amounts, or all counts.")
    return [build(builder, parts, options) for parts in combinations.values()], is_group


def _check_count(term: Expression, count: int) -> None:
    if count > MOST_MODELS:
        term.refuse(
            f"This makes over {MOST_MODELS:,} models, the limit. Name some of the families."
        )
