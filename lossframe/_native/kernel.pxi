# Kernels as Python objects, and Python functions as kernels.

ABI = LF_ABI
MAX_PARAMS = LF_MAX_PARAMS
LOGPDF, LOGSF, LOGCDF = LF_LOGPDF, LF_LOGSF, LF_LOGCDF
PINNED_QUANTILE = capsule(&lf_pinned_quantile)

# C cannot carry an exception. One raised in a Python kernel waits here, by thread, while the
# kernel answers NaN, and is raised again when the C call returns.
cdef dict waiting_errors = {}


cdef int raise_waiting() except -1:
    if waiting_errors and (error := waiting_errors.pop(threading.get_ident(), None)) is not None:
        raise error
    return 0


cdef copied(const double *source, Py_ssize_t n):
    if source == NULL:
        return None
    out = empty(n)
    memcpy(numbers(out, n), source, n * sizeof(double))
    return out


cdef void call_python(const lf_kernel *kernel, const double *params,
                      const lf_request *request) noexcept with gil:
    cdef Py_ssize_t i, n = request.n
    cdef int row, rows = kernel.n_params if request.gradient != NULL else 0
    cdef double *answer
    if threading.get_ident() not in waiting_errors:
        try:
            out = (<Kernel>kernel.owner).function(
                request.what, [params[row] for row in range(kernel.n_params)], copied(request.x, n),
                copied(request.logx, n), copied(request.exposure, n), rows > 0,
            )
            answer = numbers(out, (rows + 1) * n)
            memcpy(request.value, answer, n * sizeof(double))
            for row in range(rows):
                memcpy(lf_row(request, row), answer + (row + 1) * n, n * sizeof(double))
            return
        except BaseException as error:
            waiting_errors[threading.get_ident()] = error
    for i in range(n):
        request.value[i] = NAN
        for row in range(rows):
            lf_row(request, row)[i] = NAN


cdef lf_definition python_definition = lf_definition(LF_ABI, LF_BATCH, call_python, NULL, NULL)


@cython.final
@cython.no_gc_clear
cdef class Kernel:
    """A compiled family: a capsule that holds an `lf_definition`, and what it is given.

    `parts` are the kernels that it is made of, and `options` its constants.
    """

    cdef lf_kernel c
    cdef const lf_kernel *c_parts[LF_MAX_PARAMS]
    cdef double c_options[LF_MAX_PARAMS]
    cdef object definition, function
    cdef tuple parts
    cdef double pace[5]  # seconds a point, in the last call of each kind

    def __cinit__(self, definition, int n_params, *, parts=(), options=()):
        self.definition, self.parts = definition, tuple(parts)
        if not 0 < n_params <= LF_MAX_PARAMS or max(len(parts), len(options)) > LF_MAX_PARAMS:
            raise PluginError(f"A kernel takes 1 to {LF_MAX_PARAMS} parameters, parts and options.")
        if PyCapsule_IsValid(definition, LF_CAPSULE):
            self.c.definition = <lf_definition *>PyCapsule_GetPointer(definition, LF_CAPSULE)
        elif callable(definition):
            self.c.definition, self.function = &python_definition, definition
        else:
            raise PluginError("Kernel takes the capsule that lossframe.kernel.capsule returns.")
        if self.c.definition.abi != LF_ABI:
            raise PluginError(
                f"The kernel was built for version {self.c.definition.abi} of the C interface, and "
                f"this lossframe has version {LF_ABI}. Build the plugin again against this one."
            )
        if self.c.definition.evaluate == NULL or self.c.definition.max_points < 1:
            raise PluginError("The kernel's lf_definition needs evaluate and max_points.")
        for i, part in enumerate(self.parts):
            self.c_parts[i] = &(<Kernel?>part).c
        for i, option in enumerate(options):
            self.c_options[i] = option
        self.c.math, self.c.owner, self.c.n_params = &lf_maths, <void *>self, n_params
        self.c.parts, self.c.n_parts, self.c.options = self.c_parts, len(parts), self.c_options

    @property
    def n_params(self):
        return self.c.n_params

    def constraint(self, params):
        """The function that fits hold at zero; 0 for a kernel without one."""
        cdef double p[LF_MAX_PARAMS]
        cdef double gradient[LF_MAX_PARAMS]
        unpack(self.c.n_params, params, p)
        miss = self.c.definition.constraint(&self.c, p, gradient) if has_constraint(self) else 0
        raise_waiting()
        return miss


cdef int unpack(int n_params, params, double *out) except -1:
    if len(params) != n_params:
        raise ValueError(f"expected {n_params} parameters, not {len(params)}")
    for i in range(n_params):
        out[i] = params[i]
    return 0


# Handing the GIL to another thread and getting it back takes longer than most small calls. Kernels
# differ a thousandfold in cost, so each releases it only when its last pace says that will pay.
cdef enum:
    EVALUATING, INVERTING, INTEGRATING, PRICING, TESTING

cdef double WORTH_A_HANDOVER = 60e-6  # seconds

ctypedef struct Work:
    PyThreadState *released
    double *pace
    double began
    Py_ssize_t n


cdef Work begin_work(Kernel kernel, int kind, Py_ssize_t n) noexcept:
    cdef Work work = Work(NULL, &kernel.pace[kind], 0, max(n, 1))
    if not 0 < work.pace[0] * work.n < WORTH_A_HANDOVER:
        work.released = PyEval_SaveThread()
    work.began = seconds_now()
    return work


cdef void end_work(Work work) noexcept:
    cdef double taken = seconds_now() - work.began
    if work.released != NULL:
        PyEval_RestoreThread(work.released)
    work.pace[0] = (taken + 1e-7) / work.n


def evaluate(Kernel kernel not None, params, int what, x, *, logx=None, exposure=None,
             upper=None, bint gradient=False):
    cdef double p[LF_MAX_PARAMS]
    cdef Py_ssize_t n = len(x), rows = kernel.c.n_params + 1 if gradient else 1
    unpack(kernel.c.n_params, params, p)
    out = empty((rows, n)) if gradient else empty(n)
    cdef double *target = numbers(out, rows * n)
    cdef lf_request request = lf_request(
        what, n, numbers(x, n), numbers(logx, n), numbers(exposure, n), target, NULL, n
    )
    if gradient:
        request.gradient = target + n
    cdef double *ends = numbers(upper, n)
    cdef Work work = begin_work(kernel, EVALUATING, n)
    if ends == NULL:
        lf_evaluate(&kernel.c, p, &request)
    else:
        lf_evaluate_bands(&kernel.c, p, &request, ends)
    end_work(work)
    raise_waiting()
    return out


def sorted_tails(Kernel kernel not None, params, x, double log_reach, bint by_density=False):
    cdef double p[LF_MAX_PARAMS]
    cdef Py_ssize_t i, n = len(x)
    unpack(kernel.c.n_params, params, p)
    out = empty((3, n))
    cdef double *cdf = numbers(out, 3 * n)
    cdef double *log_sf = cdf + 2 * n
    cdef lf_request request = lf_request(LF_LOGSF, n, numbers(x, n), NULL, NULL, log_sf, NULL, 0)
    cdef Work work = begin_work(kernel, TESTING, n)
    if not (by_density and lf_cumulate(&kernel.c, p, request.x, log_sf, n)):
        lf_evaluate_sorted(&kernel.c, p, &request)
    for i in range(n):
        log_sf[i] = 0 if log_sf[i] > log_reach else log_sf[i] - log_reach
    lf_maths.expm1(log_sf, cdf, n)
    for i in range(n):
        cdf[i] = -cdf[i]
    lf_maths.log(cdf, cdf + n, n)
    end_work(work)
    raise_waiting()
    return out


def log_quantile(Kernel kernel not None, params, log_cdf, log_sf, log_guess=None):
    cdef double p[LF_MAX_PARAMS]
    cdef Py_ssize_t n = len(log_cdf)
    unpack(kernel.c.n_params, params, p)
    out = zeros(n) if log_guess is None else log_guess.copy()
    cdef double *lower = numbers(log_cdf, n)
    cdef double *upper = numbers(log_sf, n)
    cdef double *target = numbers(out, n)
    cdef Work work = begin_work(kernel, INVERTING, n)
    lf_quantile_near(&kernel.c, p, lower, upper, target, n)
    end_work(work)
    raise_waiting()
    return out


def quantile(Kernel kernel not None, params, double log_cdf, double log_sf):
    cdef double p[LF_MAX_PARAMS]
    cdef double found = 0
    unpack(kernel.c.n_params, params, p)
    cdef Work work = begin_work(kernel, INVERTING, 1)
    lf_quantile_near(&kernel.c, p, &log_cdf, &log_sf, &found, 1)
    lf_maths.exp(&found, &found, 1)
    end_work(work)
    raise_waiting()
    return found


def has_closed_quantile(Kernel kernel not None, params):
    cdef double p[LF_MAX_PARAMS]
    cdef double log_half = -0.6931471805599453, out = 0
    unpack(kernel.c.n_params, params, p)
    closed = kernel.c.definition.quantile != NULL and kernel.c.definition.quantile(
        &kernel.c, p, &log_half, &log_half, &out, 1
    )
    raise_waiting()
    return bool(closed)


def log_integral(Kernel kernel not None, params, int what, double order, double log_from,
                 double log_to, double log_anchor):
    cdef double p[LF_MAX_PARAMS]
    unpack(kernel.c.n_params, params, p)
    cdef Work work = begin_work(kernel, INTEGRATING, 1)
    cdef double result = lf_log_integral(&kernel.c, p, what, order, log_from, log_to, log_anchor)
    end_work(work)
    raise_waiting()
    return result


cpdef bint has_constraint(Kernel kernel):
    return kernel.c.definition.constraint != NULL
