cdef extern from "Python.h":
    """
    #include <time.h>
    static double seconds_now(void)
    {
        struct timespec now;
        timespec_get(&now, TIME_UTC);
        return (double)(now.tv_sec % 86400) + 1e-9 * (double)now.tv_nsec;
    }
    """
    double seconds_now()
    PyThreadState *PyEval_SaveThread()
    void PyEval_RestoreThread(PyThreadState *)

cdef extern from "search.h" nogil:
    enum:
        LF_MAX_CONSTRAINTS
        LF_MOST_OCTAVES
        LF_MOST_LEVELS
        LF_CONVERGED
        LF_MET

    ctypedef double lf_vector[LF_MAX_PARAMS]

    lf_math lf_maths
    const lf_definition lf_pinned_quantile
    int lf_has_instruction_set(const char *name)
    void lf_use_instruction_set(const char *name)
    void lf_prepare_quadrature()
    void lf_prepare_cumulation()
    int lf_cumulate(const lf_kernel *, const double *, const double *, double *, ptrdiff_t)
    void lf_evaluate(const lf_kernel *, const double *, const lf_request *)
    void lf_evaluate_sorted(const lf_kernel *, const double *, const lf_request *)
    void lf_quantile_near(const lf_kernel *, const double *, const double *, const double *,
                          double *, ptrdiff_t)
    double lf_log_integral(const lf_kernel *, const double *, int, double, double, double, double)
    double lf_log_excess(const lf_kernel *, const double *, double, int)
    double lf_mean(const double *, ptrdiff_t, int, double)
    ptrdiff_t lf_sketch(const double *, const double *, ptrdiff_t, double, double, ptrdiff_t,
                        double *, double *)
    ptrdiff_t lf_coarsen(const double *, const double *, ptrdiff_t, double, double, double *,
                         double *)
    ptrdiff_t lf_sketch_bands(const double *, const double *, const double *, ptrdiff_t, ptrdiff_t,
                              ptrdiff_t, double *, double *, double *)
    void lf_evaluate_bands(const lf_kernel *, const double *, const lf_request *, const double *)

    ctypedef struct lf_objective:
        const void *data
        int n_params
        double size
        double (*value)(const void *, const double *, double *, double *) noexcept nogil
        void (*hessian)(const void *, const double *, lf_vector *) noexcept nogil

    ctypedef struct lf_axis:
        double floor, cap, low, high, centre, reach, stretch

    ctypedef struct lf_constraint:
        const lf_kernel *kernel
        int offset

    ctypedef struct lf_problem:
        lf_objective objective
        const lf_axis *axes
        const lf_constraint *constraints
        int n_constraints

    ctypedef struct lf_point:
        double u[LF_MAX_PARAMS]
        double value
        double rounding

    ctypedef struct lf_curvature:
        int size
        double step[LF_MAX_PARAMS]
        double curvature[LF_MAX_PARAMS]
        double direction[LF_MAX_PARAMS][LF_MAX_PARAMS]

    ctypedef struct lf_trail:
        int n_rows, n_closed

    ctypedef struct lf_laws:
        const lf_kernel *kernel
        const double *params
        const double *wanted
        ptrdiff_t n_laws
        const double *levels
        int n_levels
        double deductible
        int by_density
        int are_near

    void lf_tail_figures(const lf_laws *, double *)
    double lf_from_axis(const lf_axis *, double, double *)
    double lf_to_axis(const lf_axis *, double)
    void lf_restrict(const lf_curvature *, const int *, int, lf_curvature *)
    int lf_minimise(const lf_problem *, lf_point *, lf_curvature *, double, int, double *,
                    lf_trail *)
    int lf_polish(const lf_problem *, lf_point *, const lf_curvature *, double, double *)

cdef extern from "likelihood.h" nogil:
    ctypedef struct lf_term:
        int what
        int sorted
        double sign
        ptrdiff_t n
        const double *x
        const double *logx
        const double *weight
        const double *exposure
        const double *upper

    ctypedef struct lf_likelihood:
        const lf_kernel *kernel
        const lf_term *terms
        int n_terms
        double n_claims
        double *scratch

    double lf_nll(const void *, const double *, double *, double *)
