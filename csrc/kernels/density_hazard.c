/* Density-hazard families: the cumulative hazard H = -log S of a tail follows a head G.
 *
 *     F(x) = G(H(x)),   log f = log g(H) + log(tail density) + H.
 *
 * With an exponential head this is S^rate, which has a cheaper kernel of its own.
 */
#include "kernels.h"

/* Parameters: the rate, then the tail's. */
static void powered(const lf_kernel *kernel, const double *params, const lf_request *r)
{
    const lf_kernel *tail = kernel->parts[0];
    double rate = params[0], log_rate = log(rate), log_sf[LF_BLOCK];
    double d_log_sf[8 * LF_BLOCK], d_one[LF_MAX_PARAMS];
    int rows = r->gradient ? tail->n_params : 0, density = r->what == LF_LOGPDF;
    double power = rate - density, base = density * log_rate;
    if (tail->n_params > 8) {
        EACH(i, r) set_constant(kernel, r, i, NAN);
        return;
    }
    lf_request survival = {LF_LOGSF, r->n, r->x, r->logx, NULL, log_sf, rows ? d_log_sf : NULL, LF_BLOCK};
    kernel->math->evaluate(tail, params + 1, &survival);
    if (density) {
        lf_request own = for_part(r, LF_LOGPDF, 1);
        kernel->math->evaluate(tail, params + 1, &own);
    }
    EACH(i, r) {
        double value = (density ? r->value[i] : 0) + base + power * log_sf[i];
        r->value[i] = log_sf[i] == -INFINITY ? -INFINITY : value;
        /* A small rate can hide terms that cancel. A search must not go where they lose 1e-7. */
        if (rows && density && log_sf[i] < -1e9) r->value[i] = NAN;
    }
    if (rows) EACH(i, r) r->gradient[i] = density / rate + log_sf[i];
    for (int j = 0; j < rows; j++) {
        double *row = lf_row(r, j + 1), *d = lf_row(&survival, j);
        if (density) EACH(i, r) row[i] += power * d[i];
        else EACH(i, r) row[i] = power * d[i];
    }
    if (r->what != LF_LOGCDF) return;
    kernel->math->complement(kernel, r);
    EACH(i, r) {
        if (!(log_sf[i] * fmax(rate, 1) > -1e-100)) continue;
        r->value[i] = log_rate + evaluate_one(tail, params + 1, LF_LOGCDF, r->x[i], r->logx[i], d_one);
        if (rows) r->gradient[i] = 1 / rate;
        for (int j = 0; j < rows; j++) lf_row(r, j + 1)[i] = d_one[j];
    }
}

/* The amounts at which the tail's cumulative hazard has these logs; works in place. */
static void invert_hazard(const lf_kernel *tail, const double *params, double *log_hazard, ptrdiff_t n)
{
    double log_sf[LF_BLOCK], log_cdf[LF_BLOCK];
    tail->math->exp(log_hazard, log_sf, n);
    for (ptrdiff_t i = 0; i < n; i++) log_sf[i] = -log_sf[i];
    tail->math->log1mexp(log_sf, log_cdf, n);
    for (ptrdiff_t i = 0; i < n; i++)
        if (log_hazard[i] < LOG_TINY) log_cdf[i] = log_hazard[i];
    tail->math->quantile(tail, params, log_cdf, log_sf, log_hazard, n);
}

static int powered_quantile(const lf_kernel *kernel, const double *params, const double *log_cdf,
                            const double *log_sf, double *logx, ptrdiff_t n)
{
    double log_rate = log(params[0]);
    for (ptrdiff_t i = 0; i < n; i++) logx[i] = -log_sf[i];
    kernel->math->log(logx, logx, n);
    for (ptrdiff_t i = 0; i < n; i++) logx[i] = (log_cdf[i] < LOG_TINY ? log_cdf[i] : logx[i]) - log_rate;
    invert_hazard(kernel->parts[0], params + 1, logx, n);
    return 1;
}

const lf_definition lf_powered_survival = {LF_ABI, LF_BLOCK, powered, powered_quantile, NULL};

/* A paralogistic to a power is the Burr, its one part, whose first shape is rate * shape. */
static void as_burr(const lf_kernel *kernel, const double *params, const lf_request *r)
{
    double burr[3] = {params[0] * params[1], params[1], params[2]};
    kernel->math->evaluate(kernel->parts[0], burr, r);
    if (!r->gradient) return;
    double *d_rate = lf_row(r, 0), *d_shape = lf_row(r, 1);
    EACH(i, r) d_shape[i] += params[0] * d_rate[i], d_rate[i] *= params[1];
}

static int as_burr_quantile(const lf_kernel *kernel, const double *params, const double *log_cdf,
                            const double *log_sf, double *logx, ptrdiff_t n)
{
    double burr[3] = {params[0] * params[1], params[1], params[2]};
    kernel->math->quantile(kernel->parts[0], burr, log_cdf, log_sf, logx, n);
    return 1;
}

const lf_definition lf_powered_paralogistic = {LF_ABI, LF_BLOCK, as_burr, as_burr_quantile, NULL};

/* Any head. Parameters: the head's, then the tail's. */

#define STEP 0x1p-17 /* of central differences in a logarithm */
#define HUGE_HAZARD 1e5 /* beyond it, log density + H would cancel to worse than 1e-11 */

/* log H, with its gradient written to the tail's rows of the request */
static void cumulative_hazard(const lf_kernel *tail, const double *params, const lf_request *r,
                              double *hazard, double *log_hazard)
{
    double d_one[LF_MAX_PARAMS];
    int rows = r->gradient ? tail->n_params : 0;
    lf_request survival = *r;
    survival.what = LF_LOGSF, survival.value = hazard;
    tail->math->evaluate(tail, params, &survival);
    for (int j = 0; j < rows; j++) EACH(i, r) lf_row(r, j)[i] /= hazard[i];
    EACH(i, r) hazard[i] = -hazard[i];
    tail->math->log(hazard, log_hazard, r->n);
    EACH(i, r) {
        if (!(hazard[i] < 1e-100)) continue;
        log_hazard[i] = evaluate_one(tail, params, LF_LOGCDF, r->x[i], r->logx[i], d_one);
        for (int j = 0; j < rows; j++) lf_row(r, j)[i] = d_one[j];
    }
}

/* The log hazard rate as H (d log H / d log x) / x, and its gradient less that of log H */
static double far_log_hazard_rate(const lf_kernel *tail, const double *params, double logx,
                                  double log_hazard, double *gradient)
{
    double t[2] = {logx - STEP, logx + STEP}, x[2] = {exp(t[0]), exp(t[1])};
    double hazards[2], logs[2], rows[2 * LF_MAX_PARAMS];
    cumulative_hazard(tail, params, &(lf_request){LF_LOGSF, 2, x, t, NULL, NULL, rows, 2}, hazards, logs);
    for (int j = 0; j < tail->n_params; j++) gradient[j] = (rows[2 * j + 1] - rows[2 * j]) / (logs[1] - logs[0]);
    return log_hazard + log((logs[1] - logs[0]) / (t[1] - t[0])) - logx;
}

/* The derivative of the head's answer in log H */
static void head_slope(const lf_kernel *head, const double *params, const lf_request *at, double *slope)
{
    double x[LF_BLOCK], logx[LF_BLOCK], density[LF_BLOCK];
    lf_request moved = {LF_LOGPDF, at->n, x, logx, NULL, density, NULL, 0};
    if (at->what != LF_LOGPDF) {
        moved.x = at->x, moved.logx = at->logx;
        head->math->evaluate(head, params, &moved);
        EACH(i, at) slope[i] = density[i] + at->logx[i] - at->value[i];
        head->math->exp(slope, slope, at->n);
        if (at->what == LF_LOGSF) EACH(i, at) slope[i] = -slope[i];
        return;
    }
    EACH(i, at) slope[i] = 0;
    for (int side = -1; side <= 1; side += 2) {
        double factor = exp(side * STEP);
        EACH(i, at) x[i] = at->x[i] * factor, logx[i] = at->logx[i] + side * STEP;
        head->math->evaluate(head, params, &moved);
        EACH(i, at) slope[i] += density[i] * (side / (2 * STEP));
    }
}

static void general(const lf_kernel *kernel, const double *params, const lf_request *r)
{
    const lf_kernel *head = kernel->parts[0], *tail = kernel->parts[1];
    const double *tail_params = params + head->n_params;
    double hazard[LF_BLOCK], log_hazard[LF_BLOCK], slope[LF_BLOCK], log_rate[LF_BLOCK];
    double d_density[8 * LF_BLOCK], d_one[LF_MAX_PARAMS];
    int rows = r->gradient ? tail->n_params : 0;
    if (tail->n_params > 8) {
        EACH(i, r) set_constant(kernel, r, i, NAN);
        return;
    }
    lf_request of_tail = for_part(r, LF_LOGSF, head->n_params), of_head = *r;
    cumulative_hazard(tail, tail_params, &of_tail, hazard, log_hazard);
    of_head.x = hazard, of_head.logx = log_hazard;
    kernel->math->evaluate(head, params, &of_head);
    if (rows) head_slope(head, params, &of_head, slope);

    if (r->what == LF_LOGPDF) {
        lf_request density = {LF_LOGPDF, r->n, r->x, r->logx, NULL, log_rate, rows ? d_density : NULL, LF_BLOCK};
        kernel->math->evaluate(tail, tail_params, &density);
        EACH(i, r) {
            int far = hazard[i] > HUGE_HAZARD;
            r->value[i] += far ? far_log_hazard_rate(tail, tail_params, r->logx[i], log_hazard[i], d_one)
                               : log_rate[i] + hazard[i];
            for (int j = 0; j < rows; j++) {
                double *d = lf_row(&of_tail, j) + i;
                *d = *d * (slope[i] + (far ? 1 : hazard[i])) + (far ? d_one[j] : lf_row(&density, j)[i]);
            }
        }
    } else {
        for (int j = 0; j < rows; j++) EACH(i, r) lf_row(&of_tail, j)[i] *= slope[i];
    }
    EACH(i, r) if (isinf(log_hazard[i]))
        set_constant(kernel, r, i, log_hazard[i] > 0 ? above_support(r->what) : below_support(r->what));
}

static int general_quantile(const lf_kernel *kernel, const double *params, const double *log_cdf,
                            const double *log_sf, double *logx, ptrdiff_t n)
{
    const lf_kernel *head = kernel->parts[0];
    kernel->math->quantile(head, params, log_cdf, log_sf, logx, n);
    invert_hazard(kernel->parts[1], params + head->n_params, logx, n);
    return 1;
}

const lf_definition lf_density_hazard = {LF_ABI, LF_BLOCK, general, general_quantile, NULL};
