/* What the files of the C core share. Plugins see only lossframe.h. */
#ifndef LF_CORE_H
#define LF_CORE_H

#include "lossframe.h"

#if defined(__GNUC__)
#define LF_INLINE static inline __attribute__((always_inline))
#elif defined(_MSC_VER)
#define LF_INLINE static __forceinline
#define restrict __restrict
#else
#define LF_INLINE static inline
#endif

#define LF_LN2 0.6931471805599453
#define LF_HALF_LOG_2PI 0.9189385332046727
#define LF_CHEBYSHEV_TERMS 12

LF_INLINE ptrdiff_t lf_least(ptrdiff_t a, ptrdiff_t b) { return a < b ? a : b; }
LF_INLINE double lf_clamp(double v, double low, double high)
{
    return v < low ? low : v > high ? high : v;
}

LF_INLINE lf_request lf_slice(const lf_request *whole, ptrdiff_t start, ptrdiff_t n)
{
    lf_request part = *whole;
    part.n = n;
    part.x += start;
    part.value += start;
    if (part.logx) part.logx += start;
    if (part.exposure) part.exposure += start;
    if (part.gradient) part.gradient += start;
    return part;
}

/* vector.c */
typedef struct {
    double (*dot)(const double *values, const double *weights, ptrdiff_t n); /* NULL weights: 1 */
    double (*absolute_dot)(const double *values, const double *weights, ptrdiff_t n);
    void (*chebyshev)(const double *terms, double centre, double inverse_radius, const double *x,
                      double *out, ptrdiff_t n);
    void (*long_chebyshev)(const double *terms, int count, double centre, double inverse_radius,
                           const double *x, double *out, ptrdiff_t n);
} lf_private_math;

extern lf_math lf_maths;
extern lf_private_math lf_private_maths;
int lf_has_instruction_set(const char *name);
void lf_use_instruction_set(const char *name);

/* special.c */
double lf_log_gamma(double a);
double lf_digamma(double a);
double lf_log_gamma_rise(double a, double by);
double lf_digamma_rise(double a, double by);
double lf_log_beta(double a, double b);
double lf_gamma_peak(double a);
double lf_gamma_peak_slope(double a);

/* incomplete.c */
void lf_gamma_tail(double a, const double *z, int upper, double *value, double *d_z, double *d_a,
                   ptrdiff_t n);
void lf_beta_tail(double a, double b, const double *z, int upper, double *value, double *d_z,
                  double *d_a, double *d_b, ptrdiff_t n);

/* evaluate.c: request->logx may be NULL */
void lf_evaluate(const lf_kernel *kernel, const double *params, const lf_request *request);
void lf_evaluate_sorted(const lf_kernel *kernel, const double *params, const lf_request *request);
void lf_complement(const lf_kernel *kernel, const lf_request *request);

/* cumulate.c: the log survival at ascending amounts, from the density. Returns 0 where it cannot. */
void lf_prepare_cumulation(void);
int lf_cumulate(const lf_kernel *kernel, const double *params, const double *x, double *log_sf, ptrdiff_t n);

/* bands.c: log P(x < X <= upper), where x may be 0. request->what is not read. */
void lf_evaluate_bands(const lf_kernel *kernel, const double *params, const lf_request *request,
                       const double *upper);
void lf_evaluate_sorted_bands(const lf_kernel *kernel, const double *params,
                              const lf_request *request, const double *upper);

/* quantile.c */
void lf_quantile(const lf_kernel *kernel, const double *params, const double *log_cdf,
                 const double *log_sf, double *logx, ptrdiff_t n);

/* The same, where logx holds guesses for a kernel that makes none. */
void lf_quantile_near(const lf_kernel *kernel, const double *params, const double *log_cdf,
                      const double *log_sf, double *logx, ptrdiff_t n);
/* A kernel whose constraint puts a quantile of its one part at a given amount. Options: that
 * amount, the deductible, and the log of the chance that a claim above the deductible exceeds it. */
extern const lf_definition lf_pinned_quantile;

/* integrate.c: the log of the integral of x^order P(x) d log x, where P is the tail `what` */
void lf_prepare_quadrature(void);
double lf_log_integral(const lf_kernel *kernel, const double *params, int what, double order,
                       double log_from, double log_to, double log_anchor);
/* The same, keeping its panels, on which it can be taken again at parameters close by */
#define LF_MOST_PANELS 250
typedef struct { double from, to, log_unit, area, error; } lf_panel;
typedef struct { int count; lf_panel each[LF_MOST_PANELS]; } lf_panels;
double lf_lay_integral(const lf_kernel *kernel, const double *params, int what, double order,
                       double log_from, double log_to, double log_anchor, lf_panels *laid);
double lf_integral_again(const lf_kernel *kernel, const double *params, int what, double order, lf_panels *laid);
/* The log of the area under the survival function, from an amount on */
#define LF_WIDE_TAIL -1e-2 /* the log of an amount over the mean above it, under which nothing cancels */
double lf_log_excess(const lf_kernel *kernel, const double *params, double log_from, int by_density);

/* figures.c: the VaRs and then the CTEs of a kernel's laws above a deductible, a row for each law.
 * NaN marks a figure to be found some other way. */
#define LF_MOST_LEVELS 64
enum { LF_NO_FIGURES, LF_QUANTILES, LF_TAIL_MEANS };
typedef struct {
    const lf_kernel *kernel;
    const double *params; /* rows */
    const double *wanted; /* of each row */
    ptrdiff_t n_laws;
    const double *levels; /* ascending */
    int n_levels;
    double deductible;
    int by_density;
    int are_near; /* the others differ from the first by so little that first-order terms will do */
} lf_laws;
void lf_tail_figures(const lf_laws *laws, double *figures);

/* sketch.c: the mean of x, 1 / x, log x or (log x - centre)^2 */
enum { LF_AMOUNT, LF_INVERSE, LF_LOG, LF_LOG_SQUARE };
double lf_mean(const double *x, ptrdiff_t n, int of, double centre);

/* sketch.c: each writes its points in order, and returns how many. A sketch has at most
 * 2 * max(bins, LF_MOST_OCTAVES) + 2 of them, and a coarser one no more than it was given. */
#define LF_MOST_OCTAVES 2048
ptrdiff_t lf_sketch(const double *x, const double *weight, ptrdiff_t n, double least, double most,
                    ptrdiff_t bins, double *out_x, double *out_weight);
ptrdiff_t lf_sketch_sorted(const double *x, const double *weight, ptrdiff_t n, ptrdiff_t bins,
                           double *out_x, double *out_weight);
ptrdiff_t lf_coarsen(const double *x, const double *weight, ptrdiff_t n, double most_share,
                     double most_width, double *out_x, double *out_weight);
/* Writes at most n bands, in no order. */
ptrdiff_t lf_sketch_bands(const double *lower, const double *upper, const double *weight,
                          ptrdiff_t n, ptrdiff_t bins, ptrdiff_t widths, double *out_lower,
                          double *out_upper, double *out_weight);

#endif
