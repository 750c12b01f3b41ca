/* Quantiles of any continuous kernel.
 *
 * Newton's method on log(-log P) against log x, where P is the smaller tail. That is nearly
 * straight for exponential, lognormal and power tails alike. A bracket catches the rest.
 */
#include "core.h"

#define MOST_STEPS 200
#define FARTHEST 1e18

typedef struct { ptrdiff_t index; double target, low, high, miss, stride; } search;

/* Moves *t towards the root, and says whether it has arrived. */
static int advance(search *s, double *t, double log_tail, double log_density, int upper)
{
    double miss = log(log_tail / s->target), here = *t;
    if (log_tail != log_tail) return *t = NAN, 1;
    if ((log_tail < s->target) == upper) s->high = here;
    else s->low = here;
    double rate = exp(log_density + here - log_tail) / (upper ? -log_tail : log_tail);
    double next = here - miss / rate;
    int inside = next >= s->low && next <= s->high && isfinite(next) && isfinite(rate);
    if (fabs(miss) < 1e-9 && inside) return *t = next, 1;
    if (isfinite(s->high - s->low)) {
        if (!inside || !(fabs(miss) < 0.7 * s->miss)) next = (s->low + s->high) / 2;
    } else if (!inside || fabs(next - here) > s->stride) {
        next = isfinite(s->low) ? here + s->stride : here - s->stride;
        s->stride *= 4;
    }
    s->miss = fabs(miss);
    *t = next;
    return next == here || fabs(next) > FARTHEST || s->high - s->low < 1e-16;
}

static void refine(const lf_kernel *kernel, const double *params, const double *log_tail,
                   const double *log_other, int upper, double *logx, ptrdiff_t n)
{
    search open[LF_BLOCK];
    double t[LF_BLOCK], x[LF_BLOCK], tails[LF_BLOCK], densities[LF_BLOCK];
    ptrdiff_t count = 0;
    for (ptrdiff_t i = 0; i < n; i++) {
        if (!(upper ? log_tail[i] <= log_other[i] : log_tail[i] < log_other[i])) continue;
        if (log_tail[i] == -INFINITY) {
            logx[i] = upper ? INFINITY : -INFINITY;
            continue;
        }
        if (!isfinite(logx[i])) logx[i] = 0;
        open[count++] = (search){i, log_tail[i], -INFINITY, INFINITY, INFINITY, 4};
    }
    for (int step = 0; count && step < MOST_STEPS; step++) {
        for (ptrdiff_t k = 0; k < count; k++) t[k] = logx[open[k].index];
        lf_maths.exp(t, x, count);
        lf_request request = {upper ? LF_LOGSF : LF_LOGCDF, count, x, t, NULL, tails, NULL, 0};
        lf_evaluate(kernel, params, &request);
        request.what = LF_LOGPDF, request.value = densities;
        lf_evaluate(kernel, params, &request);
        ptrdiff_t left = 0;
        for (ptrdiff_t k = 0; k < count; k++)
            if (!advance(open + k, logx + open[k].index, tails[k], densities[k], upper))
                open[left++] = open[k];
        count = left;
    }
}

void lf_quantile_near(const lf_kernel *kernel, const double *params, const double *log_cdf,
                      const double *log_sf, double *logx, ptrdiff_t n)
{
    const lf_definition *definition = kernel->definition;
    for (ptrdiff_t start = 0; start < n; start += LF_BLOCK) {
        ptrdiff_t count = lf_least(LF_BLOCK, n - start);
        const double *lower = log_cdf + start, *upper = log_sf + start;
        double *out = logx + start;
        if (!definition->quantile || !definition->quantile(kernel, params, lower, upper, out, count)) {
            refine(kernel, params, upper, lower, 1, out, count);
            refine(kernel, params, lower, upper, 0, out, count);
        }
        for (ptrdiff_t i = 0; i < count; i++)
            if (lower[i] != lower[i] || upper[i] != upper[i]) out[i] = NAN;
    }
}

void lf_quantile(const lf_kernel *kernel, const double *params, const double *log_cdf,
                 const double *log_sf, double *logx, ptrdiff_t n)
{
    for (ptrdiff_t i = 0; i < n; i++) logx[i] = 0;
    lf_quantile_near(kernel, params, log_cdf, log_sf, logx, n);
}

static double quantile_miss(const lf_kernel *kernel, const double *params, double *gradient)
{
    double values[2] = {0, 0}, rows[2 * LF_MAX_PARAMS] = {0};
    lf_request request = {LF_LOGSF, kernel->options[1] > 0 ? 2 : 1, kernel->options, NULL, NULL, values, rows, 2};
    lf_evaluate(kernel->parts[0], params, &request);
    double log_sf = values[0] - values[1];
    for (int j = 0; j < kernel->n_params; j++) gradient[j] = (rows[2 * j] - rows[2 * j + 1]) / log_sf;
    return log(log_sf / kernel->options[2]);
}

static void evaluate_part(const lf_kernel *kernel, const double *params, const lf_request *request)
{
    lf_evaluate(kernel->parts[0], params, request);
}

const lf_definition lf_pinned_quantile = {LF_ABI, LF_BATCH, evaluate_part, NULL, quantile_miss};
