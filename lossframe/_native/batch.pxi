# Many refits, or many figures, in one call without the GIL.

cdef extern from "refit.h" nogil:
    ctypedef unsigned long long uint64_t

    enum:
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

    void lf_draw_weights(uint64_t, uint64_t, double *, ptrdiff_t)
    void lf_draw_hazards(uint64_t, uint64_t, double *, ptrdiff_t)
    int lf_replicate(const lf_batch *)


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


def upper_tails(Kernel kernel not None, rows, has_mean, double deductible, levels, bint by_density):
    cdef Py_ssize_t i, k, count = len(rows), m = kernel.c.n_params, size = len(levels)
    table, flags = asarray(rows, dtype=float, order="C"), asarray(has_mean, dtype=float)
    asked, out = asarray(levels, dtype=float), empty((count, 2, size))
    if size > LF_BLOCK:
        raise ValueError("too many levels")
    cdef double *params = numbers(table, count * m)
    cdef double *wanted = numbers(flags, count)
    cdef double *level = numbers(asked, size)
    cdef double *x = numbers(out, 2 * count * size)
    cdef double log_cdf[LF_BLOCK]
    cdef double log_sf[LF_BLOCK]
    cdef double logx[LF_BLOCK]
    cdef double reach = 0
    cdef lf_request request = lf_request(LF_LOGSF, 1, &deductible, NULL, NULL, &reach, NULL, 0)
    cdef Work work = begin_work(kernel, PRICING, count)
    for i in range(count):
        if deductible > 0:
            lf_evaluate(&kernel.c, params, &request)
        for k in range(size):
            log_sf[k], logx[k] = -level[k], 0
        lf_maths.log1p(log_sf, log_sf, size)
        if deductible > 0:
            for k in range(size):
                log_sf[k] += reach
            lf_maths.log1mexp(log_sf, log_cdf, size)
        else:
            lf_maths.log(level, log_cdf, size)
        lf_quantile_near(&kernel.c, params, log_cdf, log_sf, logx, size)
        lf_maths.exp(logx, x, size)
        for k in range(size):
            x[size + k] = NAN
            if wanted[i] and deductible < x[k] < INFINITY:
                x[size + k] = math.exp(
                    lf_log_excess(&kernel.c, params, math.log(x[k]), by_density) - reach
                )
        params += m
        x += 2 * size
    end_work(work)
    raise_waiting()
    return out
