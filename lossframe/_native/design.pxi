# Products with a design matrix that has one entry in each row for each of its terms.
#
# `places` (rows by terms, uint16) holds the column of each entry. The entries of the last terms are
# in `values` (rows by those terms), and all the others are 1.

ctypedef struct Entries:
    const unsigned short *places
    const double *values
    Py_ssize_t rows, terms, ones


cdef Entries entries_of(places, values, Py_ssize_t columns) except *:
    cdef Py_buffer view
    cdef Entries x
    cdef Py_ssize_t i
    cdef unsigned short highest = 0
    x.rows, x.terms = places.shape
    x.ones = x.terms - values.shape[1]
    PyObject_GetBuffer(places, &view, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT)
    cdef bint fits = strcmp(view.format, "H") == 0 and x.ones >= 0
    x.places = <const unsigned short *>view.buf
    PyBuffer_Release(&view)
    if not fits:
        raise ValueError("expected aligned uint16 places, and no more values than those")
    x.values = numbers(values, x.rows * (x.terms - x.ones))
    for i in range(x.rows * x.terms):
        highest = max(highest, x.places[i])
    if x.rows and x.terms and highest >= columns:
        raise ValueError(f"expected places under {columns}")
    return x


def design_times(places, values, coefficients):
    cdef Entries x = entries_of(places, values, len(coefficients))
    cdef const double *b = numbers(coefficients, len(coefficients))
    out = empty(x.rows)
    cdef double *target = numbers(out, x.rows)
    cdef const unsigned short *at
    cdef Py_ssize_t i, t, others = x.terms - x.ones
    cdef double total
    with nogil:
        for i in range(x.rows):
            at, total = x.places + i * x.terms, 0
            for t in range(x.ones):
                total += b[at[t]]
            for t in range(others):
                total += b[at[x.ones + t]] * x.values[i * others + t]
            target[i] = total
    return out


def design_sums(places, values, Py_ssize_t columns, weights):
    cdef Entries x = entries_of(places, values, columns)
    cdef Py_ssize_t i, j, t, count = len(weights), others = x.terms - x.ones
    cdef const double *w = numbers(weights, count * x.rows)
    out = zeros((count, columns))
    cdef double *target = numbers(out, count * columns)
    cdef const unsigned short *at
    cdef double weight
    with nogil:
        for i in range(x.rows):
            at = x.places + i * x.terms
            for j in range(count):
                weight = w[j * x.rows + i]
                for t in range(x.ones):
                    target[j * columns + at[t]] += weight
                for t in range(others):
                    target[j * columns + at[x.ones + t]] += weight * x.values[i * others + t]
    return out


def design_gram(places, values, Py_ssize_t columns, weights):
    cdef Entries x = entries_of(places, values, columns)
    cdef const double *w = numbers(weights, x.rows)
    half = zeros((columns, columns))
    cdef double *target = numbers(half, columns * columns)
    cdef double *line
    cdef const double *own
    cdef const unsigned short *at
    cdef Py_ssize_t i, s, t, others = x.terms - x.ones
    cdef double weight
    with nogil:
        for i in range(x.rows):
            at, own = x.places + i * x.terms, x.values + i * others
            for s in range(x.terms):
                weight = w[i] if s < x.ones else w[i] * own[s - x.ones]
                line = target + at[s] * columns
                for t in range(min(s + 1, x.ones)):
                    line[at[t]] += weight
                for t in range(x.ones, s + 1):
                    line[at[t]] += weight * own[t - x.ones]
    whole = half + half.T
    whole.flat[:: columns + 1] = half.diagonal()
    return whole
