# Arrays, the choice of instruction set, vector maths and sketches.

INSTRUCTION_SETS = tuple(
    name for name in ("baseline", "avx2", "avx512") if lf_has_instruction_set(name.encode())
)
INSTRUCTION_SET = os.environ.get("LOSSFRAME_SIMD") or INSTRUCTION_SETS[len(INSTRUCTION_SETS) - 1]
if INSTRUCTION_SET not in INSTRUCTION_SETS:
    raise InputError(
        f"LOSSFRAME_SIMD is {INSTRUCTION_SET!r}, which this processor and build do not have. "
        f"Unset it, or choose from {', '.join(INSTRUCTION_SETS)}."
    )
lf_use_instruction_set(INSTRUCTION_SET.encode())
lf_prepare_quadrature()
lf_prepare_cumulation()


cdef dict aligned_copies = {}


cdef aligned(array):
    """A copy that lives as long as the array. Dask unpacks arrays at any address, and C may not."""
    fresh = empty(array.shape)
    copy = aligned_copies.setdefault(id(array), fresh)
    if copy is fresh:
        weakref.finalize(array, aligned_copies.pop, id(array), None)
    copy[...] = array
    return copy


cdef double *numbers(array, Py_ssize_t size) except? NULL:
    """The data of a contiguous float64 array that the caller keeps alive; NULL for None."""
    cdef Py_buffer view
    if array is None:
        return NULL
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT)
    cdef double *data = <double *>view.buf
    cdef bint fits = strcmp(view.format, "d") == 0 and view.len == size * 8
    cdef bint is_unaligned = strcmp(view.format, "=d") == 0
    PyBuffer_Release(&view)
    if is_unaligned:
        return numbers(aligned(array), size)
    if not fits:
        raise ValueError(f"expected {size} float64 values")
    return data


cdef mapped(lf_map function, values):
    cdef Py_ssize_t n = len(values)
    out = empty(n)
    cdef double *source = numbers(values, n)
    cdef double *target = numbers(out, n)
    if n < WORTH_RELEASING:
        function(source, target, n)
    else:
        with nogil:
            function(source, target, n)
    return out


# Under this many points, handing the GIL over costs more than the work.
cdef enum:
    WORTH_RELEASING = 30_000


def exp(values):
    return mapped(lf_maths.exp, values)


def expm1(values):
    return mapped(lf_maths.expm1, values)


def log(values):
    return mapped(lf_maths.log, values)


def log1p(values):
    return mapped(lf_maths.log1p, values)


def log1mexp(values):
    return mapped(lf_maths.log1mexp, values)


def sketch(x, weight, double least, double most, Py_ssize_t bins):
    cdef Py_ssize_t n = len(x), room = 2 * max(bins, LF_MOST_OCTAVES) + 2, count
    out = empty((2, room))
    cdef double *amounts = numbers(x, n)
    cdef double *weights = numbers(weight, n)
    cdef double *target = numbers(out, 2 * room)
    if not 0 < least <= most < INFINITY:
        raise ValueError("a sketch needs positive, finite amounts")
    with nogil:
        count = lf_sketch(amounts, weights, n, least, most, bins, target, target + room)
    if count < 0:
        raise MemoryError
    return out[0, :count].copy(), out[1, :count].copy()


def coarsen(x, weight, double most_share, double most_width):
    cdef Py_ssize_t n = len(x)
    out = empty((2, n))
    cdef double *target = numbers(out, 2 * n)
    count = lf_coarsen(numbers(x, n), numbers(weight, n), n, most_share, most_width, target,
                       target + n)
    return out[0, :count], out[1, :count]


def sketch_bands(lower, upper, weight, Py_ssize_t bins, Py_ssize_t widths):
    cdef Py_ssize_t n = len(lower), count
    if not (n and bins > 1 and widths > 1):
        raise ValueError("a sketch needs bands, and cells to put them in")
    out = empty((3, n))
    cdef double *starts = numbers(lower, n)
    cdef double *ends = numbers(upper, n)
    cdef double *weights = numbers(weight, n)
    cdef double *target = numbers(out, 3 * n)
    with nogil:
        count = lf_sketch_bands(starts, ends, weights, n, bins, widths, target, target + n,
                                target + 2 * n)
    if count < 0:
        raise MemoryError
    return out[0, :count].copy(), out[1, :count].copy(), out[2, :count].copy()


AMOUNT, INVERSE, LOG, LOG_SQUARE = range(4)


def mean(x, int of, double centre=0):
    cdef Py_ssize_t n = len(x)
    cdef double *amounts = numbers(x, n)
    cdef double found
    if n < WORTH_RELEASING:
        return lf_mean(amounts, n, of, centre)
    with nogil:
        found = lf_mean(amounts, n, of, centre)
    return found


def beta_end(a, b, double chance, bint upper):
    cdef Py_ssize_t i, n = len(a)
    out = empty(n)
    cdef double *first = numbers(a, n)
    cdef double *second = numbers(b, n)
    cdef double *target = numbers(out, n)
    cdef double z, value, slope, d_a, d_b, step
    for i in range(n):
        # A log tail is concave in the logit, so Newton's method cannot go astray.
        z = math.log(first[i] / second[i])
        for _ in range(50):
            lf_maths.beta_tail(first[i], second[i], &z, upper, &value, &slope, &d_a, &d_b, 1)
            step = (math.log(chance) - value) / slope
            z += step
            if not fabs(step) > 1e-9:
                break
        target[i] = 1 / (1 + math.exp(-z))
    return out


def normal_log_sf(z):
    cdef Py_ssize_t n = len(z)
    out, hazard = empty(n), empty(n)
    lf_maths.normal_tail(numbers(z, n), numbers(out, n), numbers(hazard, n), n)
    return out
