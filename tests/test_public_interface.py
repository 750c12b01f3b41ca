"""Pins all that programs are written against: names, arguments, flags, hooks and the C interface.

A line of public_interface.txt is never changed or removed, except to add an optional argument. To
add to the interface, run this file as a script, and check that the difference only adds.
"""

import inspect
import re
from pathlib import Path

import click

import lossframe as lf
from lossframe._claims.observed import observe
from lossframe._distributions.registry import hooks
from lossframe._distributions.registry.listing import listing
from lossframe._fits.fitting.experience import Experience
from lossframe._interface.shell import commands

PINNED = Path(__file__).with_name("public_interface.txt")
MADE_BY_THE_LIBRARY = {"Case", "Distribution", "Empirical", "Evidence", "Fit", "Result", "Sample"}


def signature(function):
    full = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in full.parameters.values() if p.name != "self"]
    return str(full.replace(parameters=bare, return_annotation=full.empty))


def members(label, thing):
    """Of a class, or of an instance, whose own attributes then count too."""
    kind = thing if isinstance(thing, type) else type(thing)
    declared = {name for base in kind.__mro__ for name in getattr(base, "__annotations__", ())}
    for name in sorted(declared | set(dir(thing))):
        if not name.startswith("_"):
            member = inspect.getattr_static(thing, name, None)
            yield f"{label}.{name}{signature(member) if inspect.isfunction(member) else ''}"


def python_lines():
    claims = lf.Claims(range(1, 30))
    result = lf.compare(claims, "gamma")
    sample = Experience(observe(claims)).sample
    instances = {"Claims": claims, "Result": result, "Fit": result.best, "Sample": sample}
    instances |= {"Empirical": lf.empirical(claims), "Case": lf.testing.cases("gamma")[0]}
    for module in (lf, lf.plots, lf.plugin, lf.testing):
        for name in module.__all__:
            thing, label = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isfunction(thing):
                yield label + signature(thing)
            elif not isinstance(thing, type) or (module is lf.plugin and name in lf.__all__):
                yield label
            elif issubclass(thing, Exception):
                yield f"{label}({', '.join(base.__name__ for base in thing.__bases__)})"
            else:
                own_init = inspect.isfunction(thing.__init__) and name not in MADE_BY_THE_LIBRARY
                yield label + (signature(thing.__init__) if own_init else "")
                yield from members(label, instances.get(name, thing))
    severity, counts = result.best.distribution, lf.distribution("poisson", mean=2)
    common = set(members("", lf.Distribution))
    kinds = {
        "family": severity,
        "counts": counts,
        "kde": lf.kde(claims),
        "above": severity.above(9),
    }
    kinds |= {"aggregate": lf.aggregate(counts, severity), "inflated": severity.inflate(0.1)}
    for kind, distribution in kinds.items():
        yield from (f"<{kind}>{line}" for line in members("", distribution) if line not in common)
    for name, hook in vars(hooks).items():
        if name.startswith("register_"):
            yield f"hook {name}{signature(hook)}"


def command_lines():
    for name, command in sorted(commands.commands.items()):
        for parameter in command.params:
            is_flag = isinstance(parameter, click.Option) and parameter.is_flag
            yield f"lossframe {name} {parameter.opts[0]}{'' if is_flag else ' VALUE'}"


def registry_lines():
    found = listing()
    for kind in ("families", "builders", "criteria", "risk_measures"):
        for item in (item for item in found[kind] if item["plugin"].startswith("lossframe:")):
            words = [item.get("usage", item["name"]), *item.get("aliases", ())]
            words += [f"#{tag}" for tag in item.get("tags", ())]
            yield f"{kind} {' '.join(words)} {','.join(item.get('parameters', ()))}".rstrip()


def c_lines():
    """In order, since the layout of a struct is part of the interface."""
    header = Path(lf.get_include(), "lossframe.h").read_text("utf-8")
    code = re.sub(r"/\*.*?\*/", "", header, flags=re.S)
    return [f"c {' '.join(line.split())}" for line in code.splitlines() if line.strip()]


def interface():
    return [*python_lines(), *command_lines(), *registry_lines(), *c_lines()]


def test_the_public_interface_is_the_pinned_one():
    assert interface() == PINNED.read_text("utf-8").splitlines()


def test_every_other_module_is_private():
    folder = Path(lf.__file__).parent
    modules = {path.parent.name for path in folder.glob("*/__init__.py")}
    modules |= {path.stem for path in folder.glob("*.py")}
    assert {name for name in modules if not name.startswith("_")} == {"plots", "plugin", "testing"}


if __name__ == "__main__":
    PINNED.write_text("\n".join(interface()) + "\n", "utf-8")
