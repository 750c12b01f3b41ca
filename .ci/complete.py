"""Checks that an sdist and a wheel hold every file of the tree that they should.

Usage: python complete.py TREE SDIST WHEEL
"""

import sys
import tarfile
import zipfile
from pathlib import Path

PACKAGES = ("lossframe", "lossframe_plugins")
SOURCE_ONLY = (".pyx", ".pxi")


def files_under(tree: Path, *folders: str) -> set[str]:
    paths = (path for folder in folders for path in (tree / folder).rglob("*"))
    return {
        path.relative_to(tree).as_posix()
        for path in paths
        if path.is_file() and "__pycache__" not in path.parts
    }


def problems(tree: Path, sdist: Path, wheel: Path) -> list[str]:
    with tarfile.open(sdist) as archive:
        in_sdist = {name.partition("/")[2] for name in archive.getnames()}
    with zipfile.ZipFile(wheel) as archive:
        in_wheel = set(archive.namelist())
    packaged = files_under(tree, *PACKAGES)
    installed = {name for name in packaged if not name.endswith(SOURCE_ONLY)}
    compiled = {name.partition(".")[0] for name in in_wheel if name.endswith((".so", ".pyd"))}
    modules = {name.removesuffix(".pyx") for name in packaged if name.endswith(".pyx")}
    essential = {"lossframe/py.typed", "lossframe/kernel.pxd", "lossframe/include/lossframe.h"}
    stubs = {f"{module}.pyi" for module in modules}
    lacking = {
        "The sdist lacks": (packaged | files_under(tree, "csrc", "examples")) - in_sdist,
        "The wheel lacks": (installed | essential | stubs) - in_wheel,
        "The wheel has not compiled": modules - compiled,
        "The wheel has the stray": {
            name for name in in_wheel if not name.startswith("lossframe") or name.endswith(".c")
        },
    }
    return [f"{words} {name}" for words, names in lacking.items() for name in sorted(names)]


if __name__ == "__main__":
    sys.exit("\n".join(problems(*map(Path, sys.argv[1:]))) or None)
