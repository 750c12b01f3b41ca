"""Bindings of the C core. It is one extension, since its parts share the table of vector maths."""

cimport cython
from cpython.buffer cimport (
    PyBUF_C_CONTIGUOUS, PyBUF_FORMAT, PyBuffer_Release, PyObject_GetBuffer,
)
from cpython.pycapsule cimport PyCapsule_GetPointer, PyCapsule_IsValid
from cpython.pystate cimport PyThreadState
from libc cimport math
from libc.math cimport INFINITY, NAN, fabs, isfinite
from libc.stdint cimport int32_t
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, memset, strcmp

from lossframe.kernel cimport *

import os
import threading
import weakref

from numpy import asarray, empty, zeros

from lossframe._errors import InputError, PluginError

include "declarations.pxi"
include "maths.pxi"
include "curve.pxi"
include "kernel.pxi"
include "objectives.pxi"
include "search.pxi"
include "batch.pxi"
include "design.pxi"
include "moves.pxi"
