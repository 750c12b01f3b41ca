# Products with a design matrix that has one entry in each row for each of its terms.
#
# `places` (terms by rows, uint16) holds the column of each entry. The entries of the last terms are
# in `values` (those terms by rows), and all the others are 1.

cdef extern from "design.h":
    void lf_add_at(double *, const unsigned short *, bint, const double *, Py_ssize_t) nogil
    void lf_add_at_pairs(double *, const unsigned short *, Py_ssize_t, const unsigned short *,
                      const double *, Py_ssize_t) nogil
    const double *lf_weighted(double *, const double *, const double *, Py_ssize_t) nogil
    int lf_check_places(const unsigned short *, Py_ssize_t, Py_ssize_t) nogil

cdef enum:
    DESIGN_BLOCK = 1024  # rows whose weights stay in the cache while every term is visited


@cython.final
cdef class Entries:
    cdef const unsigned short *places
    cdef const double *values
    cdef const char *is_one_column
    cdef bytes flags
    cdef Py_ssize_t rows, terms, ones

    def __cinit__(self, places, values, Py_ssize_t columns):
        cdef Py_buffer view
        cdef Py_ssize_t t
        self.terms, self.rows = places.shape
        self.ones = self.terms - len(values)
        PyObject_GetBuffer(places, &view, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT)
        cdef bint fits = strcmp(view.format, "H") == 0 and self.ones >= 0 and columns <= 0xFFFF
        self.places = <const unsigned short *>view.buf
        PyBuffer_Release(&view)
        if not fits:
            raise ValueError("expected aligned uint16 places, and no more values than those")
        self.values = numbers(values, self.rows * len(values))
        checks = [lf_check_places(self.at(t, 0), self.rows, columns) for t in range(self.terms)]
        if -1 in checks:
            raise ValueError(f"expected places under {columns}")
        self.flags = bytes(checks)
        self.is_one_column = self.flags

    cdef inline const unsigned short *at(self, Py_ssize_t term, Py_ssize_t row) noexcept nogil:
        return self.places + term * self.rows + row

    cdef inline const double *of(self, Py_ssize_t term, Py_ssize_t row) noexcept nogil:
        if term < self.ones:
            return NULL
        return self.values + (term - self.ones) * self.rows + row


def design_times(places, values, coefficients):
    cdef Entries x = Entries(places, values, len(coefficients))
    cdef const double *b = numbers(coefficients, len(coefficients))
    out = zeros(x.rows)
    cdef double *target = numbers(out, x.rows)
    cdef const unsigned short *at
    cdef const double *own
    cdef Py_ssize_t i, t, n, start = 0
    with nogil:
        while start < x.rows:
            n = min(<Py_ssize_t>DESIGN_BLOCK, x.rows - start)
            for t in range(x.terms):
                at, own = x.at(t, start), x.of(t, start)
                if own == NULL:
                    for i in range(n):
                        target[i] += b[at[i]]
                else:
                    for i in range(n):
                        target[i] += b[at[i]] * own[i]
            start, target = start + n, target + n
    return out


def design_sums(places, values, Py_ssize_t columns, weights):
    cdef Entries x = Entries(places, values, columns)
    cdef Py_ssize_t j, t, n, start = 0, count = len(weights)
    cdef const double *w = numbers(weights, count * x.rows)
    out = zeros((count, columns))
    cdef double *target = numbers(out, count * columns)
    cdef double scratch[DESIGN_BLOCK]
    with nogil:
        while start < x.rows:
            n = min(<Py_ssize_t>DESIGN_BLOCK, x.rows - start)
            for j in range(count):
                for t in range(x.terms):
                    lf_add_at(target + j * columns, x.at(t, start), x.is_one_column[t],
                           lf_weighted(scratch, w + j * x.rows + start, x.of(t, start), n), n)
            start += n
    return out


def design_gram(places, values, Py_ssize_t columns, weights):
    cdef Entries x = Entries(places, values, columns)
    cdef const double *w = numbers(weights, x.rows)
    half, diagonal = zeros((columns, columns)), zeros(columns)
    cdef double *target = numbers(half, columns * columns)
    cdef double *squares = numbers(diagonal, columns)
    cdef double first[DESIGN_BLOCK]
    cdef double second[DESIGN_BLOCK]
    cdef const double *once
    cdef const double *twice
    cdef const unsigned short *line
    cdef Py_ssize_t s, t, n, start = 0
    with nogil:
        while start < x.rows:
            n = min(<Py_ssize_t>DESIGN_BLOCK, x.rows - start)
            for s in range(x.terms):
                line, once = x.at(s, start), lf_weighted(first, w + start, x.of(s, start), n)
                for t in range(s + 1):
                    twice = lf_weighted(second, once, x.of(t, start), n)
                    if t == s:
                        lf_add_at(squares, line, x.is_one_column[s], twice, n)
                    elif x.is_one_column[s]:
                        lf_add_at(target + line[0] * columns, x.at(t, start), x.is_one_column[t],
                               twice, n)
                    else:
                        lf_add_at_pairs(target, line, columns, x.at(t, start), twice, n)
            start += n
    whole = half + half.T
    whole.flat[:: columns + 1] = diagonal
    return whole
