# What the optimiser minimises: a likelihood, or any function.

cdef enum:
    MOST_TERMS = 8


@cython.final
cdef class Terms:
    """Weighted points, each set with what it contributes to the negative log-likelihood."""

    cdef lf_term c[MOST_TERMS]
    cdef int count
    cdef double n_claims
    cdef list arrays
    cdef readonly Py_ssize_t size

    def __cinit__(self, double n_claims):
        self.n_claims, self.arrays = n_claims, []

    def add(self, int what, double sign, x, weight, *, logx=None, exposure=None, upper=None,
            bint ascending=False):
        cdef Py_ssize_t n = len(x)
        if self.count == MOST_TERMS:
            raise ValueError("too many terms")
        self.c[self.count] = lf_term(what, ascending, sign, n, numbers(x, n), numbers(logx, n),
                                     numbers(weight, n), numbers(exposure, n), numbers(upper, n))
        self.arrays.append((x, weight, logx, exposure, upper))
        self.count += 1
        self.size += n


cdef class Objective:
    """It holds working memory, so it serves one thread at a time."""

    cdef lf_objective c

    def __call__(self, points):
        cdef double rounding
        cdef Py_ssize_t i, count = len(points), m = self.c.n_params
        table, out = asarray(points, dtype=float, order="C"), empty(count)
        cdef double *params = numbers(table, count * m)
        cdef double *target = numbers(out, count)
        with nogil:
            for i in range(count):
                target[i] = self.c.value(self.c.data, params + i * m, NULL, &rounding)
        raise_waiting()
        return out


@cython.final
cdef class Likelihood(Objective):
    cdef lf_likelihood data
    cdef tuple held

    def __cinit__(self, Kernel kernel not None, Terms terms not None):
        cdef double *scratch = <double *>malloc((kernel.c.n_params + 1) * LF_BATCH * sizeof(double))
        if scratch == NULL:
            raise MemoryError
        self.held = kernel, terms
        self.data = lf_likelihood(&kernel.c, &terms.c[0], terms.count, terms.n_claims, scratch)
        self.c = lf_objective(&self.data, kernel.c.n_params, terms.n_claims, lf_nll, NULL)

    def __dealloc__(self):
        free(self.data.scratch)


cdef double call_value(const void *data, const double *params, double *gradient,
                       double *rounding) noexcept with gil:
    cdef int m = (<Function>data).c.n_params
    cdef double value = INFINITY
    if threading.get_ident() not in waiting_errors:
        try:
            value, slopes = (<Function>data).function(copied(params, m))
            if gradient != NULL:
                memcpy(gradient, numbers(slopes, m), m * sizeof(double))
        except BaseException as error:
            waiting_errors[threading.get_ident()], value = error, INFINITY
    if not isfinite(value):
        value = INFINITY
    rounding[0] = 1e-15 * fabs(value) if isfinite(value) else 0
    return value


cdef void call_hessian(const void *data, const double *params, lf_vector *out) noexcept with gil:
    cdef int j, m = (<Function>data).c.n_params
    memset(out, 0, m * sizeof(lf_vector))
    try:
        hessian = (<Function>data).hessian(copied(params, m))
        for j in range(m):
            memcpy(out[j], numbers(hessian, m * m) + j * m, m * sizeof(double))
    except BaseException as error:
        waiting_errors.setdefault(threading.get_ident(), error)


@cython.final
cdef class Function(Objective):
    cdef object function, hessian

    def __cinit__(self, function, int n_params, *, double size=1, hessian=None):
        if not 0 < n_params <= LF_MAX_PARAMS:
            raise ValueError(f"an objective takes 1 to {LF_MAX_PARAMS} parameters")
        self.function, self.hessian = function, hessian
        self.c = lf_objective(<void *>self, n_params, size, call_value, NULL)
        if hessian is not None:
            self.c.hessian = call_hessian
