"""Install with `pip install --no-build-isolation .`, so that the build can import lossframe."""

from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

import lossframe

include = Path(lossframe.get_include())
kernel = Extension(
    "lossframe_champernowne._kernel",
    ["lossframe_champernowne/_kernel.pyx"],
    include_dirs=[str(include)],
)
setup(ext_modules=cythonize([kernel], include_path=[str(include.parents[1])], build_dir="build"))
