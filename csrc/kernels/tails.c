/* Tails above a threshold t, which is the last parameter of each.
 *
 * Single-parameter Pareto: log S = -shape * log(x / t).
 * Generalised Pareto: with y = (x - t) / scale and w = shape * y,
 *     log S = -log1p(w) / shape,   log f = log S - log1p(w) - log scale.
 */
#include "kernels.h"

static void pareto1(const lf_kernel *kernel, const double *params, const lf_request *r)
{
    double shape = params[0], threshold = params[1], log_threshold = log(threshold);
    double log_shape = log(shape), z[LF_BLOCK];
    int density = r->what == LF_LOGPDF;
    if (r->n <= 0) return;
    EACH(i, r) z[i] = (r->x[i] - threshold) / threshold;
    kernel->math->log1p(z, z, r->n);
    EACH(i, r) {
        if (z[i] == INFINITY) z[i] = r->logx[i] - log_threshold;
        r->value[i] = -shape * z[i] + (density ? log_shape - r->logx[i] : 0);
        if (r->gradient) lf_row(r, 0)[i] = density / shape - z[i], lf_row(r, 1)[i] = shape / threshold;
    }
    if (r->what == LF_LOGCDF) kernel->math->complement(kernel, r);
    EACH(i, r) if (r->x[i] < threshold) set_constant(kernel, r, i, below_support(r->what));
}

static int pareto1_quantile(const lf_kernel *kernel, const double *params, const double *log_cdf,
                            const double *log_sf, double *logx, ptrdiff_t n)
{
    (void)kernel, (void)log_cdf;
    for (ptrdiff_t i = 0; i < n; i++) logx[i] = log(params[1]) - log_sf[i] / params[0];
    return 1;
}

const lf_definition lf_pareto1 = {LF_ABI, LF_BLOCK, pareto1, pareto1_quantile, NULL};

static void gpd(const lf_kernel *kernel, const double *params, const lf_request *r)
{
    double shape = params[0], scale = params[1], threshold = params[2], log_scale = log(scale);
    double y[LF_BLOCK], logs[LF_BLOCK], density = r->what == LF_LOGPDF;
    if (r->n <= 0) return;
    EACH(i, r) y[i] = (r->x[i] - threshold) / scale, logs[i] = shape * y[i];
    kernel->math->log1p(logs, logs, r->n);
    EACH(i, r) {
        double w = shape * y[i];
        if (w == INFINITY) logs[i] = log(shape) - log_scale + r->logx[i];
        double cumulative = fabs(w) < 1e-17 ? y[i] : logs[i] / shape;
        r->value[i] = density ? -log_scale - (shape == -1 ? 0 : cumulative + logs[i]) : -cumulative;
        if (!r->gradient) continue;
        double per = 1 / (1 + w), fall = (1 + density * shape) * per;
        /* The series avoids 0/0 at shape 0; its next term is w^5. */
        double bend = fabs(w) < 1e-3
                          ? y[i] * y[i] * (0.5 - w * (2.0 / 3 - w * (0.75 - w * (0.8 - w * (5.0 / 6)))))
                          : (logs[i] - w * per) / (shape * shape);
        lf_row(r, 0)[i] = bend - density * y[i] * per;
        lf_row(r, 1)[i] = (fall * y[i] - density) / scale;
        lf_row(r, 2)[i] = fall / scale;
    }
    if (r->what == LF_LOGCDF) kernel->math->complement(kernel, r);
    EACH(i, r) {
        if (r->x[i] < threshold) set_constant(kernel, r, i, below_support(r->what));
        else if (shape * y[i] < -1 || (shape <= 0 && y[i] == INFINITY))
            set_constant(kernel, r, i, above_support(r->what));
        else if (r->what == LF_LOGCDF && threshold == 0 && y[i] < 1e-290)
            r->value[i] = r->logx[i] - log_scale;
    }
}

static int gpd_quantile(const lf_kernel *kernel, const double *params, const double *log_cdf,
                        const double *log_sf, double *logx, ptrdiff_t n)
{
    double shape = params[0], scale = params[1], threshold = params[2];
    (void)log_cdf;
    for (ptrdiff_t i = 0; i < n; i++) logx[i] = -shape * log_sf[i];
    kernel->math->expm1(logx, logx, n);
    for (ptrdiff_t i = 0; i < n; i++)
        logx[i] = threshold + scale * (fabs(logx[i]) > 1e-17 ? logx[i] / shape : -log_sf[i]);
    kernel->math->log(logx, logx, n);
    for (ptrdiff_t i = 0; i < n; i++)
        if (logx[i] == INFINITY && shape > 0) logx[i] = log(scale / shape) - shape * log_sf[i];
    return 1;
}

const lf_definition lf_gpd = {LF_ABI, LF_BLOCK, gpd, gpd_quantile, NULL};
