"""The compiled core: kernels, sketches and the optimiser. It runs without the GIL."""

from importlib.util import find_spec

if find_spec("lossframe._native.core") is None:
    raise ImportError(
        "This copy of lossframe is source code that has not been compiled. Start Python outside "
        "the checkout to use an installed copy, or build this one with `pip install -e .`."
    )
