# Cython declarations of the kernel interface; include/lossframe.h documents it.
from cpython.pycapsule cimport PyCapsule_New

cdef extern from "lossframe.h" nogil:
    enum:
        LF_ABI
        LF_BLOCK
        LF_BATCH
        LF_MAX_PARAMS
        LF_LOGPDF
        LF_LOGSF
        LF_LOGCDF
    const char *LF_CAPSULE

    ctypedef struct lf_request:
        int what
        ptrdiff_t n
        const double *x
        const double *logx
        const double *exposure
        double *value
        double *gradient
        ptrdiff_t stride

    ctypedef struct lf_kernel:
        const lf_definition *definition
        const lf_math *math
        int n_params
        int n_parts
        const lf_kernel **parts
        const double *options
        void *owner

    ctypedef struct lf_definition:
        int abi
        int max_points
        void (*evaluate)(const lf_kernel *, const double *, const lf_request *) noexcept nogil
        int (*quantile)(const lf_kernel *, const double *, const double *, const double *,
                        double *, ptrdiff_t) noexcept nogil
        double (*constraint)(const lf_kernel *, const double *, double *) noexcept nogil

    ctypedef void (*lf_map)(const double *, double *, ptrdiff_t) noexcept nogil

    ctypedef struct lf_math:
        lf_map exp, expm1, log, log1p, log1mexp
        void (*logistic)(const double *, double *, double *, double *, double *,
                         ptrdiff_t) noexcept nogil
        void (*normal_tail)(const double *, double *, double *, ptrdiff_t) noexcept nogil
        double (*log_gamma)(double) noexcept nogil
        double (*digamma)(double) noexcept nogil
        double (*log_gamma_rise)(double, double) noexcept nogil
        double (*digamma_rise)(double, double) noexcept nogil
        double (*log_beta)(double, double) noexcept nogil
        double (*gamma_peak)(double) noexcept nogil
        double (*gamma_peak_slope)(double) noexcept nogil
        void (*gamma_tail)(double, const double *, int, double *, double *, double *,
                           ptrdiff_t) noexcept nogil
        void (*beta_tail)(double, double, const double *, int, double *, double *, double *,
                          double *, ptrdiff_t) noexcept nogil
        void (*evaluate)(const lf_kernel *, const double *, const lf_request *) noexcept nogil
        void (*quantile)(const lf_kernel *, const double *, const double *, const double *,
                         double *, ptrdiff_t) noexcept nogil
        void (*complement)(const lf_kernel *, const lf_request *) noexcept nogil

    double *lf_row(const lf_request *request, int parameter)


cdef inline object capsule(const lf_definition *definition):
    """What `lossframe.plugin.Kernel` takes. The definition must outlive it."""
    return PyCapsule_New(<void *>definition, LF_CAPSULE, NULL)
