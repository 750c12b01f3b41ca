# Many refits, or many figures, in one call without the GIL.

cdef extern from "refit.h" nogil:
    ctypedef unsigned long long uint64_t

    enum:
        LF_DECLINED, LF_BOUNDARY, LF_FIRM
        LF_FIRST_PARAMETER

    ctypedef struct lf_warm_start:
        const lf_axis *axes
        const lf_constraint *constraints
        int n_constraints
        const double *starts
        int n_starts
        int is_alone

    ctypedef struct lf_quantile_grid:
        double first, step
        ptrdiff_t n
        const double *logx

    ctypedef struct lf_model:
        const lf_kernel *kernel
        lf_warm_start warm
        lf_quantile_grid grid
        double *rows

    ctypedef struct lf_batch:
        const lf_model *models
        ptrdiff_t n_models
        const double *x
        ptrdiff_t n
        double deductible
        uint64_t key, first, count

    int lf_refit(const lf_warm_start *, const lf_likelihood *, const lf_likelihood *, double *, double *)
    void lf_draw_weights(uint64_t, uint64_t, double *, ptrdiff_t)
    void lf_draw_hazards(uint64_t, uint64_t, double *, ptrdiff_t)
    ptrdiff_t lf_replicate_bins(double)
    int lf_replicate(const lf_batch *)


DECLINED, AT_BOUNDARY, FIRM = LF_DECLINED, LF_BOUNDARY, LF_FIRM


@cython.final
cdef class WarmStart:
    cdef lf_model c
    cdef tuple held

    def __cinit__(self, Kernel kernel not None, Search search not None, starts, bint is_alone,
                  log_quantiles=None, double first=0, double step=1):
        table = asarray(starts, dtype=float, order="C")
        cdef Optimum start = search.start_at(table[0])
        cdef Py_ssize_t size = 0 if log_quantiles is None else len(log_quantiles)
        if kernel.c.n_params != search.n_params:
            raise ValueError("the search belongs to another kernel")
        self.held = kernel, search, table, start, log_quantiles
        self.c.kernel = &kernel.c
        self.c.warm = lf_warm_start(&start.axes[0], &search.constraints[0], len(search.constrained),
                                    numbers(table, len(table) * search.n_params), len(table), is_alone)
        self.c.grid = lf_quantile_grid(first, step, size, numbers(log_quantiles, size))

    def refit(self, Terms coarse not None, Terms full not None):
        cdef Likelihood rough = Likelihood(self.held[0], coarse), exact = Likelihood(self.held[0], full)
        cdef double params[LF_MAX_PARAMS]
        cdef double nll = INFINITY
        cdef int j, outcome
        with nogil:
            outcome = lf_refit(&self.c.warm, &rough.data, &exact.data, params, &nll)
        raise_waiting()
        return outcome, nll, [params[j] for j in range(self.c.kernel.n_params if outcome else 0)]


def replicate(list models, x, Py_ssize_t n, double deductible, uint64_t key, uint64_t first,
              uint64_t count):
    cdef Py_ssize_t i, size = len(models), width
    if n < 1:
        raise ValueError("a sample needs a claim")
    cdef lf_batch batch = lf_batch(NULL, size, numbers(x, n), n, deductible, key, first, count)
    cdef lf_model *each = <lf_model *>malloc((size + 1) * sizeof(lf_model))
    cdef bint is_well = each != NULL
    tables = []
    try:
        for i in range(size if is_well else 0):
            each[i] = (<WarmStart?>models[i]).c
            width = LF_FIRST_PARAMETER + each[i].kernel.n_params
            tables.append(empty((count, width)))
            each[i].rows = numbers(tables[i], count * width)
        batch.models = each
        with nogil:
            is_well = is_well and (size == 0 or lf_replicate(&batch))
    finally:
        free(each)
    raise_waiting()
    if not is_well:
        raise MemoryError
    return tables


def replicate_bins(double n):
    return lf_replicate_bins(n)


def drawn_weights(Py_ssize_t n, uint64_t key, uint64_t number):
    out = empty(n)
    lf_draw_weights(key, number, numbers(out, n), n)
    return out


def drawn_hazards(Py_ssize_t n, uint64_t key, uint64_t number):
    out = empty(n)
    lf_draw_hazards(key, number, numbers(out, n), n)
    return out


def log_excess(Kernel kernel not None, params, double log_from, bint by_density):
    cdef double p[LF_MAX_PARAMS]
    unpack(kernel.c.n_params, params, p)
    cdef Work work = begin_work(kernel, INTEGRATING, 1)
    cdef double result = lf_log_excess(&kernel.c, p, log_from, by_density)
    end_work(work)
    raise_waiting()
    return result


MOST_LEVELS = LF_MOST_LEVELS
NO_FIGURES, QUANTILES, TAIL_MEANS = range(3)


def tail_figures(Kernel kernel not None, rows, wanted, levels, double deductible, bint by_density,
                 bint are_near):
    cdef Py_ssize_t i, k, count = len(rows), m = kernel.c.n_params, size = len(levels)
    if size > LF_MOST_LEVELS:
        raise ValueError("too many levels")
    room = empty(count * (m + 1 + 2 * size) + size)
    cdef double *params = numbers(room, len(room))
    cdef double *flags = params + count * m
    cdef double *asked = flags + count
    cdef double *found = asked + size
    for i in range(count):
        unpack(m, rows[i], params + i * m)
    unpack(count, wanted, flags)
    unpack(size, levels, asked)
    cdef lf_laws laws = lf_laws(&kernel.c, params, flags, count, asked, size, deductible, by_density, are_near)
    cdef Work work = begin_work(kernel, PRICING, count)
    lf_tail_figures(&laws, found)
    end_work(work)
    raise_waiting()
    return [[found[2 * size * i + k] for i in range(count)] for k in range(2 * size)]
