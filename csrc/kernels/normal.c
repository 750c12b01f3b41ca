/* The lognormal and the inverse Gaussian.
 *
 * Lognormal: z = (log x - meanlog) / sdlog is standard normal.
 *
 * Inverse Gaussian: with r = sqrt(shape / x), a = r (x / mean - 1) and b = r (x / mean + 1),
 *     f = r phi(a) / x,   F = phi(a) (R(-a) + R(b)),   S = phi(a) (R(a) - R(b)),
 * where R is Mills' ratio. This form has no e^(2 shape / mean) to overflow.
 */
#include "kernels.h"

static void lognormal(const lf_kernel *kernel, const double *params, const lf_request *r)
{
    double meanlog = params[0], per_sd = 1 / params[1], z[LF_BLOCK], hazard[LF_BLOCK];
    double side = r->what == LF_LOGCDF ? -1 : 1, jacobian = r->what == LF_LOGPDF;
    const double *slope = z;
    if (r->n <= 0) return;
    EACH(i, r) z[i] = side * per_sd * (r->logx[i] - meanlog);
    if (r->what == LF_LOGPDF) {
        double base = log(per_sd) - HALF_LOG_2PI;
        EACH(i, r) r->value[i] = base - r->logx[i] - 0.5 * z[i] * z[i];
    } else {
        kernel->math->normal_tail(z, r->value, hazard, r->n);
        slope = hazard;
    }
    if (!r->gradient) return;
    double *d_meanlog = lf_row(r, 0), *d_sdlog = lf_row(r, 1);
    EACH(i, r) d_meanlog[i] = side * per_sd * slope[i];
    EACH(i, r) d_sdlog[i] = per_sd * (slope[i] * z[i] - jacobian);
}

static int lognormal_guess(const lf_kernel *kernel, const double *params, const double *log_cdf,
                           const double *log_sf, double *logx, ptrdiff_t n)
{
    (void)kernel;
    for (ptrdiff_t i = 0; i < n; i++)
        logx[i] = params[0] + params[1] * 1.414 * (sqrt(-log_sf[i] / 1.7) - sqrt(-log_cdf[i] / 1.7));
    return 0;
}

const lf_definition lf_lognormal = {LF_ABI, LF_BLOCK, lognormal, lognormal_guess, NULL};

/* -R'(z) = 1 - z R(z), by Laplace's continued fraction where that difference would cancel */
static double mills_fall(const lf_math *math, double z)
{
    double log_sf, hazard, rest = 0;
    math->normal_tail(&z, &log_sf, &hazard, 1);
    if (z < 5) return 1 - z / hazard;
    for (int k = 30; k > 0; k--) rest = k / (z + rest);
    return rest / hazard;
}

/* R(middle - radius) - R(middle + radius) for a narrow interval, by Gauss's three-point rule */
static double narrow_mills_difference(const lf_math *math, double middle, double radius)
{
    double offset = radius * sqrt(0.6);
    return radius / 9 * (5 * mills_fall(math, middle - offset) + 8 * mills_fall(math, middle) +
                         5 * mills_fall(math, middle + offset));
}

static void inverse_gaussian_tail(const lf_kernel *kernel, double mean, double shape,
                                  const lf_request *r, const double *root, const double *a)
{
    const lf_math *math = kernel->math;
    double z[LF_BLOCK], logs[LF_BLOCK], at_a[LF_BLOCK], at_b[LF_BLOCK];
    EACH(i, r) z[i] = fabs(a[i]);
    math->normal_tail(z, logs, at_a, r->n);
    EACH(i, r) z[i] = a[i] + 2 * root[i];
    math->normal_tail(z, logs, at_b, r->n);
    EACH(i, r) {
        double log_phi = -0.5 * a[i] * a[i] - HALF_LOG_2PI, middle = a[i] + root[i];
        int narrow = root[i] < 0.005 * fmax(1, middle), upper = narrow || a[i] > 0;
        double ratio = narrow ? narrow_mills_difference(math, middle, root[i])
                              : 1 / at_a[i] + (upper ? -1 : 1) / at_b[i];
        double value = log_phi + log(ratio);
        if (!isfinite(log_phi) || !(ratio > 0)) {
            set_constant(kernel, r, i, r->logx[i] > log(mean) ? above_support(r->what) : below_support(r->what));
            continue;
        }
        double per_tail = 1 / ratio; /* phi(a) over the tail asked for */
        if (upper != (r->what == LF_LOGSF)) {
            math->log1mexp(&value, &value, 1);
            per_tail = r->gradient ? exp(log_phi - value) : 0;
        }
        r->value[i] = value;
        if (!r->gradient) continue;
        if (r->what == LF_LOGSF) per_tail = -per_tail;
        lf_row(r, 0)[i] = per_tail * -2 * (shape / mean) / (mean * at_b[i]);
        lf_row(r, 1)[i] = per_tail * (2 / (mean * at_b[i]) - root[i] / shape);
    }
}

static void inverse_gaussian(const lf_kernel *kernel, const double *params, const lf_request *r)
{
    double mean = params[0], shape = params[1], log_shape = log(shape), root[LF_BLOCK], a[LF_BLOCK];
    if (r->n <= 0) return;
    EACH(i, r) root[i] = sqrt(shape / r->x[i]);
    EACH(i, r) a[i] = r->x[i] == INFINITY ? INFINITY : root[i] * ((r->x[i] - mean) / mean);
    if (r->what != LF_LOGPDF) {
        inverse_gaussian_tail(kernel, mean, shape, r, root, a);
        return;
    }
    EACH(i, r) r->value[i] = 0.5 * log_shape - HALF_LOG_2PI - 1.5 * r->logx[i] - 0.5 * a[i] * a[i];
    if (!r->gradient) return;
    double *d_mean = lf_row(r, 0), *d_shape = lf_row(r, 1), per_mean = 1 / mean, per_shape = 0.5 / shape;
    EACH(i, r) d_mean[i] = a[i] * root[i] * (r->x[i] * per_mean) * per_mean;
    EACH(i, r) d_shape[i] = (1 - a[i] * a[i]) * per_shape;
}

static int inverse_gaussian_guess(const lf_kernel *kernel, const double *params,
                                  const double *log_cdf, const double *log_sf, double *logx,
                                  ptrdiff_t n)
{
    (void)kernel, (void)log_cdf, (void)log_sf;
    for (ptrdiff_t i = 0; i < n; i++) logx[i] = log(fmin(params[0], params[1]));
    return 0;
}

const lf_definition lf_inverse_gaussian = {LF_ABI, LF_BLOCK, inverse_gaussian, inverse_gaussian_guess, NULL};
