/* The VaRs and CTEs of many laws of one kernel.
 *
 * A CTE is the least over q of q + E(X - q)+ / (1 - level), so a small error in q does not move it.
 * Laws near the first therefore keep its amounts and panels, and take one of Newton's steps to
 * their own quantiles.
 */
#include "core.h"

#define NEAR 1e-3 /* the longest such step, in logs */

typedef struct { double x[LF_MOST_LEVELS], logx[LF_MOST_LEVELS]; } amounts;

static double *row_of(const lf_laws *laws, double *figures, ptrdiff_t i) { return figures + 2 * i * laws->n_levels; }
static const double *params_of(const lf_laws *laws, ptrdiff_t i) { return laws->params + i * laws->kernel->n_params; }

static double log_reach(const lf_laws *laws, const double *params)
{
    double reach = 0;
    if (laws->deductible > 0)
        lf_evaluate(laws->kernel, params, &(lf_request){LF_LOGSF, 1, &laws->deductible, NULL, NULL, &reach, NULL, 0});
    return reach;
}

/* Also writes the log survival at each. Returns whether all are of use. */
static int find_quantiles(const lf_laws *laws, const double *params, double reach, amounts *at, double *log_sf)
{
    double log_cdf[LF_MOST_LEVELS];
    int n = laws->n_levels, is_well = 1;
    for (int k = 0; k < n; k++) {
        log_sf[k] = log1p(-laws->levels[k]) + reach;
        log_cdf[k] = reach < 0 ? log(-expm1(log_sf[k])) : log(laws->levels[k]);
    }
    lf_quantile(laws->kernel, params, log_cdf, log_sf, at->logx, n);
    lf_maths.exp(at->logx, at->x, n);
    for (int k = 0; k < n; k++) is_well &= at->x[k] > laws->deductible && at->x[k] < INFINITY;
    return is_well;
}

static double log_sum(double a, double b) { return a == -INFINITY ? b : fmax(a, b) + log1p(exp(-fabs(a - b))); }

/* The CTEs of `count` laws from `first` on, at the quantiles of that one. Each CTE comes in as the
 * log survival at that amount, and each integral runs only up to the next level's. */
static void find_tail_means(const lf_laws *laws, ptrdiff_t first, ptrdiff_t count, const amounts *at,
                            const double *reach, double *figures)
{
    int n = laws->n_levels, what = laws->by_density ? LF_LOGPDF : LF_LOGSF, order = 1 + laws->by_density;
    double above[LF_MAX_PARAMS + 1];
    lf_panels laid;
    for (ptrdiff_t i = 0; i < count; i++) above[i] = -INFINITY;
    for (int k = n - 1; k >= 0; k--)
        for (ptrdiff_t i = 0; i < count; i++) {
            const double *params = params_of(laws, first + i), from = at->logx[k];
            double *cte = row_of(laws, figures, first + i) + n + k, under = from + *cte;
            double excess = above[i] = log_sum(above[i], i ? lf_integral_again(laws->kernel, params, what, order, &laid)
                                                           : lf_lay_integral(laws->kernel, params, what, order, from,
                                                                             k + 1 < n ? at->logx[k + 1] : INFINITY, from, &laid));
            if (laws->by_density)
                excess = under - excess < LF_WIDE_TAIL ? excess + log(-expm1(under - excess))
                                                       : lf_log_excess(laws->kernel, params, from, 0);
            *cte = at->x[k] + exp(excess - reach[i]) / (1 - laws->levels[k]);
        }
}

/* Gives the laws after `first` their quantiles for as long as they are near it. Returns how many,
 * with that one. */
static ptrdiff_t step_nearby(const lf_laws *laws, ptrdiff_t first, const amounts *at, double *reach, double *figures)
{
    int n = laws->n_levels;
    const double *target = row_of(laws, figures, first) + n;
    double log_density[LF_MOST_LEVELS];
    lf_request request = {LF_LOGPDF, n, at->x, at->logx, NULL, log_density, NULL, 0};
    lf_evaluate(laws->kernel, params_of(laws, first), &request);
    ptrdiff_t count = 1;
    for (; first + count < laws->n_laws && count <= LF_MAX_PARAMS && laws->wanted[first + count] == laws->wanted[first]; count++) {
        double *row = row_of(laws, figures, first + count);
        request.what = LF_LOGSF, request.value = row + n;
        lf_evaluate(laws->kernel, params_of(laws, first + count), &request);
        reach[count] = log_reach(laws, params_of(laws, first + count));
        for (int k = 0; k < n; k++) {
            double miss = (row[n + k] - reach[count]) - (target[k] - reach[0]);
            double step = miss * exp(target[k] - log_density[k] - at->logx[k]);
            if (!(fabs(step) < NEAR && fabs(miss) < NEAR)) return count;
            row[k] = at->x[k] * exp(step);
        }
    }
    return count;
}

void lf_tail_figures(const lf_laws *laws, double *figures)
{
    int n = laws->n_levels;
    double reach[LF_MAX_PARAMS + 1];
    amounts at;
    for (ptrdiff_t first = 0, count; first < laws->n_laws; first += count) {
        double *row = row_of(laws, figures, first);
        count = 1;
        if (laws->wanted[first]) reach[0] = log_reach(laws, params_of(laws, first));
        if (!laws->wanted[first] || !find_quantiles(laws, params_of(laws, first), reach[0], &at, row + n)) {
            for (int k = 0; k < 2 * n; k++) row[k] = NAN;
            continue;
        }
        for (int k = 0; k < n; k++) row[k] = at.x[k];
        if (laws->are_near && first + 1 < laws->n_laws) count = step_nearby(laws, first, &at, reach, figures);
        if (laws->wanted[first] == LF_TAIL_MEANS) find_tail_means(laws, first, count, &at, reach, figures);
        else for (ptrdiff_t i = 0; i < count * n; i++) row[2 * n * (i / n) + n + i % n] = NAN;
    }
}
