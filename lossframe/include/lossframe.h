/* The C interface between lossframe and compiled families.
 *
 * A plugin defines an lf_definition and hands it to Python in a capsule. It links against
 * nothing: vector maths and special functions arrive in kernel->math, already chosen for the
 * processor. Kernels run without the GIL, from many threads at once, and keep no state.
 */
#ifndef LOSSFRAME_H
#define LOSSFRAME_H

#include <math.h>
#include <stddef.h>

#define LF_ABI 1
#define LF_CAPSULE "lossframe.kernel"
#define LF_BLOCK 256     /* points a call, for kernels that keep their scratch on the stack */
#define LF_BATCH 8192    /* the most points that any kernel is given at once */
#define LF_MAX_PARAMS 32

enum { LF_LOGPDF, LF_LOGSF, LF_LOGCDF };

/* For amounts, 0 < x and logx is finite, but x may have overflowed or underflowed: far tails
 * are reached through logx. For counts, x >= 0, LF_LOGPDF is the log mass and LF_LOGSF is
 * log P(X > x). A kernel writes NaN where its parameters make no distribution. */
typedef struct {
    int what;
    ptrdiff_t n;
    const double *x;
    const double *logx;
    const double *exposure; /* counts only; NULL means 1 */
    double *value;
    double *gradient; /* NULL, or d value[i] / d params[j] at gradient[j * stride + i] */
    ptrdiff_t stride;
} lf_request;

typedef struct lf_kernel lf_kernel;

typedef struct {
    int abi;        /* LF_ABI; stays the first field in every version */
    int max_points; /* LF_BLOCK or LF_BATCH */
    void (*evaluate)(const lf_kernel *kernel, const double *params, const lf_request *request);
    /* Optional. Writes the log quantiles of at most LF_BLOCK probabilities, given in both
     * tails. Returns 1 if they are exact, and 0 if they are guesses for the core to refine. */
    int (*quantile)(const lf_kernel *kernel, const double *params, const double *log_cdf,
                    const double *log_sf, double *logx, ptrdiff_t n);
    /* Optional. A function of the parameters that fits hold at zero, with its gradient. */
    double (*constraint)(const lf_kernel *kernel, const double *params, double *gradient);
} lf_definition;

typedef void (*lf_map)(const double *in, double *out, ptrdiff_t n);

/* Outputs may not overlap inputs, except that an lf_map may work in place. */
typedef struct {
    lf_map exp, expm1, log, log1p;
    lf_map log1mexp; /* log(1 - e^v), for v <= 0 */
    /* p = 1 / (1 + e^-z) and q = 1 - p, with their logs */
    void (*logistic)(const double *z, double *log_p, double *log_q, double *p, double *q,
                     ptrdiff_t n);
    /* log P(Z > z) for the standard normal, and its hazard */
    void (*normal_tail)(const double *z, double *log_sf, double *hazard, ptrdiff_t n);

    double (*log_gamma)(double a);
    double (*digamma)(double a);
    double (*log_gamma_rise)(double a, double by); /* log_gamma(a + by) - log_gamma(a) */
    double (*digamma_rise)(double a, double by);
    double (*log_beta)(double a, double b);
    double (*gamma_peak)(double a);       /* a log a - a - log_gamma(a) */
    double (*gamma_peak_slope)(double a); /* log a - digamma(a) */
    /* The log of a tail of Gamma(a) at e^z, or of Beta(a, b) at logistic(z). Derivatives are
     * written unless d_z is NULL. */
    void (*gamma_tail)(double a, const double *z, int upper, double *value, double *d_z,
                       double *d_a, ptrdiff_t n);
    void (*beta_tail)(double a, double b, const double *z, int upper, double *value, double *d_z,
                      double *d_a, double *d_b, ptrdiff_t n);

    /* For kernels made of other kernels; any number of points. */
    void (*evaluate)(const lf_kernel *kernel, const double *params, const lf_request *request);
    void (*quantile)(const lf_kernel *kernel, const double *params, const double *log_cdf,
                     const double *log_sf, double *logx, ptrdiff_t n);
    /* Turns an answered request for one tail into the other, gradient included. */
    void (*complement)(const lf_kernel *kernel, const lf_request *request);
} lf_math;

struct lf_kernel {
    const lf_definition *definition;
    const lf_math *math;
    int n_params;
    int n_parts;
    const lf_kernel *const *parts; /* the kernels that a built family is made of */
    const double *options;         /* constants given to Kernel() in Python */
    void *owner;                   /* the core's own */
};

static inline double *lf_row(const lf_request *request, int parameter)
{
    return request->gradient + parameter * request->stride;
}

#endif
