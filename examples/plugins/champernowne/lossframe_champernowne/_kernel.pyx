# cython: language_level=3, cdivision=True
"""With r = log(1 + x / shift) and a = log(e^(shape r) - 1), the CDF is logistic(a(x) - a(median))."""

from libc.math cimport log

from lossframe.kernel cimport (
    LF_ABI, LF_BLOCK, LF_LOGPDF, LF_LOGSF, capsule, lf_definition, lf_kernel, lf_math, lf_request,
    lf_row,
)

# Under this log(x / shift), a is linear in it to the last digit, and r would soon underflow.
cdef double LINEAR = -100


cdef struct Odds:
    double[LF_BLOCK] r, share, a  # share is x / (x + shift), the slope of r
    double[LF_BLOCK] a_by_shape, a_by_logx


cdef void fill_odds(const lf_math *math, double shape, double log_shift, const double *logx,
                    Py_ssize_t n, Odds *out) noexcept nogil:
    cdef double[LF_BLOCK] u, unused, rest, fall
    cdef Py_ssize_t i
    for i in range(n):
        u[i] = max(logx[i] - log_shift, LINEAR)
    math.logistic(u, unused, out.r, out.share, rest, n)
    for i in range(n):
        out.r[i] = -out.r[i]
        fall[i] = -shape * out.r[i]
    math.log1mexp(fall, out.a, n)
    math.expm1(fall, fall, n)
    for i in range(n):
        out.a[i] += shape * out.r[i] + (logx[i] - log_shift - u[i])
        out.a_by_shape[i] = -out.r[i] / fall[i]
        out.a_by_logx[i] = -shape * out.share[i] / fall[i]


cdef void evaluate(const lf_kernel *kernel, const double *params,
                   const lf_request *request) noexcept nogil:
    cdef double shape = params[0], median = params[1], shift = params[2]
    cdef double log_median = log(median), log_shift = log(shift), base, by_z, by_middle
    cdef double[LF_BLOCK] z, log_p, log_q, p, q
    cdef Odds at, middle
    cdef Py_ssize_t i, n = request.n
    cdef bint density = request.what == LF_LOGPDF
    fill_odds(kernel.math, shape, log_shift, request.logx, n, &at)
    fill_odds(kernel.math, shape, log_shift, &log_median, 1, &middle)
    for i in range(n):
        z[i] = at.a[i] - middle.a[0]
    kernel.math.logistic(z, log_p, log_q, p, q, n)
    base = log(shape) - log_shift - middle.a[0]
    for i in range(n):
        if density:
            request.value[i] = base + (shape - 1) * at.r[i] + 2 * log_q[i]
            by_z = -2 * p[i]
        elif request.what == LF_LOGSF:
            request.value[i], by_z = log_q[i], -p[i]
        else:
            request.value[i], by_z = log_p[i], q[i]
        if request.gradient == NULL:
            continue
        by_middle = -by_z - density
        lf_row(request, 0)[i] = (by_z * at.a_by_shape[i] + by_middle * middle.a_by_shape[0]
                                 + density * (1 / shape + at.r[i]))
        lf_row(request, 1)[i] = by_middle * middle.a_by_logx[0] / median
        lf_row(request, 2)[i] = -(by_z * at.a_by_logx[i] + by_middle * middle.a_by_logx[0]
                                  + density * (1 + (shape - 1) * at.share[i])) / shift


cdef lf_definition definition = lf_definition(LF_ABI, LF_BLOCK, evaluate, NULL, NULL)
DEFINITION = capsule(&definition)
