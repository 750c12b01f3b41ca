"""Builds the C core, and each built-in plugin's kernels as a stranger's would be built."""

import os
import shlex
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

# No flag changes a result. The -fno ones let the compiler vectorise comparisons and square roots.
GNU_FLAGS = [
    "-O3",
    "-funroll-loops",
    "-fno-math-errno",
    "-fno-trapping-math",
    "-fvisibility=hidden",
    "-g0",
]
# Given last, so that they win: sanitizers, or -O0 for a quick build.
EXTRA_FLAGS = shlex.split(os.environ.get("LOSSFRAME_CFLAGS", ""))
HEADERS = [path.as_posix() for top in ("csrc", "lossframe") for path in Path(top).rglob("*.h")]


def extension(source: Path, c_files: list[Path], c_folder: str) -> Extension:
    return Extension(
        ".".join(source.with_suffix("").parts),
        [path.as_posix() for path in (source, *c_files)],
        include_dirs=["lossframe/include", c_folder],
        depends=HEADERS,
    )


def plugin(source: Path) -> Extension:
    """A plugin's kernels are in the C file named after its package, where there is one."""
    c_files = sorted(Path("csrc/kernels").glob(f"{source.parent.name}.c"))
    return extension(source, c_files, "csrc/kernels")


class Build(build_ext):
    def build_extensions(self) -> None:
        self.parallel = self.parallel or os.cpu_count()
        for module in self.extensions:
            if self.compiler.compiler_type != "msvc":
                module.extra_compile_args = GNU_FLAGS + EXTRA_FLAGS
                module.libraries = ["m"]
        super().build_extensions()


core = extension(
    Path("lossframe/_native/core.pyx"), sorted(Path("csrc/core").glob("*.c")), "csrc/core"
)
setup(
    ext_modules=cythonize(
        [core, *map(plugin, sorted(Path("lossframe_plugins").glob("*/*.pyx")))],
        build_dir="build/cython",
        compiler_directives={"language_level": 3, "cdivision": True},
    ),
    cmdclass={"build_ext": Build},
)
