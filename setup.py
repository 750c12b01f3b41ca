"""Builds the C core, and each built-in plugin's kernels as a stranger's would be built."""

import os
import shlex
import sysconfig
from importlib.machinery import EXTENSION_SUFFIXES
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
# One wheel then serves Python 3.11 and all later. Free-threaded Pythons have no stable ABI.
STABLE_ABI = os.environ.get("LOSSFRAME_STABLE_ABI") != "0" and not sysconfig.get_config_var(
    "Py_GIL_DISABLED"
)
HEADERS = [path.as_posix() for top in ("csrc", "lossframe") for path in Path(top).rglob("*.h")]


def extension(source: Path, c_files: list[Path], c_folder: str) -> Extension:
    return Extension(
        ".".join(source.with_suffix("").parts),
        [path.as_posix() for path in (source, *c_files)],
        include_dirs=["lossframe/include", c_folder],
        depends=HEADERS,
        define_macros=[("Py_LIMITED_API", "0x030B0000")] if STABLE_ABI else [],
        py_limited_api=STABLE_ABI,
    )


def plugin(source: Path) -> Extension:
    """A plugin's kernels are in the C file named after its package, where there is one."""
    c_files = sorted(Path("csrc/kernels").glob(f"{source.parent.name}.c"))
    return extension(source, c_files, "csrc/kernels")


class Build(build_ext):
    def run(self) -> None:
        """A module that was built for the other ABI has another name, and could be imported."""
        for module in self.extensions:
            path = Path(self.get_ext_fullpath(module.name))
            for suffix in EXTENSION_SUFFIXES:
                twin = path.with_name(module.name.rpartition(".")[2] + suffix)
                if twin != path:
                    twin.unlink(missing_ok=True)
        super().run()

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
    options={"bdist_wheel": {"py_limited_api": "cp311"}} if STABLE_ABI else {},
)
