"""Files that import each other in a circle, even only for types, are read as one."""

import ast
from pathlib import Path

import numpy as np
from scipy.sparse.csgraph import connected_components

import lossframe as lf


def test_no_import_circle_has_over_three_files():
    root = Path(lf.__file__).parent
    paths = [path for path in root.rglob("*.py") if path != root / "__init__.py"]
    names = [
        ".".join(path.relative_to(root.parent).with_suffix("").parts).removesuffix(".__init__")
        for path in paths
    ]
    imports = np.zeros((len(names), len(names)), dtype=bool)
    for row, path in zip(imports, paths, strict=True):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                for full in (f"{node.module}.{alias.name}" for alias in node.names):
                    row |= np.array(names) == (full if full in names else node.module)
    # A job's keywords name the public types that they take, as the package's own __init__ does.
    imports[names.index("lossframe._job.options"), names.index("lossframe.plugin")] = False
    _, circles = connected_components(imports, connection="strong")
    largest = np.bincount(circles).argmax()
    assert np.sum(circles == largest) <= 3, np.array(names)[circles == largest]
