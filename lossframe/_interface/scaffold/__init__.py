"""Writes a new plugin package from the files in `templates`."""

from __future__ import annotations

import keyword
import re
from pathlib import Path
from string import Template

from lossframe import __version__
from lossframe._distributions.registry.loading import registry
from lossframe._errors import InputError
from lossframe._settings import AMBIGUOUS_NAMES, REFERENCES

_PACKAGE = Path(__file__).parents[2]
_TEMPLATES = Path(__file__).parent / "templates"
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9]*([_-][A-Za-z0-9]+)*")
_PREFIX = "lossframe_"

# Where each template goes
_COMMON = {
    "common/README.md": "README.md",
    "common/pyproject.toml": "pyproject.toml",
    "common/test_family.py": "tests/test_$family.py",
}
_NUMPY = {"numpy/family.py": "src/$module/__init__.py"}
_CYTHON = {
    "cython/family.py": "src/$module/__init__.py",
    "cython/kernel.pyx": "src/$module/_kernel.pyx",
    "cython/setup.py": "setup.py",
    "cython/MANIFEST.in": "MANIFEST.in",
}
# pip builds in an environment of its own, where lossframe is not installed.
_INTERFACE = {
    "include/lossframe.h": "interface/lossframe/include/lossframe.h",
    "kernel.pxd": "interface/lossframe/kernel.pxd",
}


def write_plugin(folder: Path, cython: bool) -> str:
    """Returns the name of the family, which comes from the folder's."""
    family = _family_name(folder.name)
    module = _PREFIX + family
    words = {
        "family": family,
        "Family": family.title().replace("_", "") + "Family",
        "module": module,
        "package": module.replace("_", "-"),
        "version": __version__,
        "build_requires": '"setuptools>=77", "Cython>=3.0"' if cython else '"setuptools>=77"',
    }
    files = {
        Template(target).substitute(words): Template(
            (_TEMPLATES / f"{source}.tmpl").read_text("utf-8")
        ).substitute(words)
        for source, target in (_COMMON | (_CYTHON if cython else _NUMPY)).items()
    }
    if cython:
        files |= {to: (_PACKAGE / source).read_text("utf-8") for source, to in _INTERFACE.items()}
    try:
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise InputError(f"{str(folder)!r} already exists. Remove it, or choose another name.")
        for name, text in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text, "utf-8")
    except OSError as error:
        raise InputError(
            f"Cannot write {str(folder)!r}: {error.strerror}. Choose another folder."
        ) from None
    return family


def _family_name(name: str) -> str:
    if not _NAME.fullmatch(name):
        raise InputError(
            f"{name!r} cannot name a plugin. Start with a letter, and use letters and digits with "
            "single hyphens or underscores between them."
        )
    family = name.lower().replace("-", "_").removeprefix(_PREFIX)
    known = registry()
    tags = {tag.casefold() for entry in known.families.entries for tag in entry.item.tags}
    reserved = {"any", "plugins", *REFERENCES, *AMBIGUOUS_NAMES, *tags}
    if not family[0].isalpha() or keyword.iskeyword(family):
        raise InputError(f"{family!r} cannot name a family. Choose another name.")
    if family in reserved or family in known.families or family in known.builders:
        raise InputError(f"The name {family!r} is taken. `lossframe plugins` lists those that are.")
    return family
