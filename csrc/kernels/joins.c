/* A head up to a threshold t and a tail above it, each renormalised to its share of the mass.
 *
 * Parameters: the head's, the tail's, t (which a tail with a threshold of its own shares), and
 * for a splice the head's weight w. A composite takes w from continuity at t, and its constraint
 * is that the two log densities have one slope there.
 *
 * Gradients leave out the effect of moving the cut itself. A splice never moves it, and at a
 * smooth join the effect is zero.
 */
#include <stdlib.h>

#include "kernels.h"

enum { HEAD, TAIL };

typedef struct { double value, gradient[LF_MAX_PARAMS]; } quantity;

typedef struct {
    const lf_kernel *kernel;
    const double *params;
    double threshold, log_threshold;
    quantity log_weight[2];
    quantity log_factor[2]; /* the weight over the part's own mass on its side */
} join;

static int is_splice(const lf_kernel *kernel) { return !kernel->definition->constraint; }
static int threshold_at(const lf_kernel *kernel) { return kernel->n_params - 1 - is_splice(kernel); }
static int first_of(const lf_kernel *kernel, int side) { return side ? kernel->parts[HEAD]->n_params : 0; }
static int own_tail(int side) { return side ? LF_LOGSF : LF_LOGCDF; }

/* Of the gradient, it writes only the part's own places. */
static void part_at(const join *j, int side, int what, double x, double logx, int slopes, quantity *q)
{
    int first = first_of(j->kernel, side);
    q->value = evaluate_one(j->kernel->parts[side], j->params + first, what, x, logx,
                            slopes ? q->gradient + first : NULL);
}

static void make_join(const lf_kernel *kernel, const double *params, int slopes, join *j)
{
    int m = kernel->n_params;
    quantity mass, density; /* each part fills its own places */
    double odds = 0, masses[2], weight[2];
    j->kernel = kernel, j->params = params;
    j->threshold = params[threshold_at(kernel)], j->log_threshold = log(j->threshold);
    mass.gradient[threshold_at(kernel)] = density.gradient[threshold_at(kernel)] = 0;
    for (int side = HEAD; side <= TAIL; side++) {
        part_at(j, side, own_tail(side), j->threshold, j->log_threshold, slopes, &mass);
        masses[side] = mass.value;
        if (is_splice(kernel)) continue;
        part_at(j, side, LF_LOGPDF, j->threshold, j->log_threshold, slopes, &density);
        odds += (side ? 1 : -1) * (density.value - mass.value);
        /* So far out that the part's mass would cancel against its density in rounding error */
        if (mass.value < -1e5) odds = NAN;
    }
    double w = params[m - 1];
    if (is_splice(kernel)) odds = masses[HEAD] + masses[TAIL] < -1e5 ? NAN : log(w / (1 - w));
    kernel->math->logistic(&odds, &j->log_weight[HEAD].value, &j->log_weight[TAIL].value, weight, weight + 1, 1);
    for (int side = HEAD; side <= TAIL; side++) j->log_factor[side].value = j->log_weight[side].value - masses[side];
    for (int k = 0; slopes && k < m; k++) {
        int owner = k >= first_of(kernel, TAIL), is_weight = k > threshold_at(kernel);
        double d_mass = is_weight ? 0 : mass.gradient[k], d_odds = is_weight ? 1 / (w * (1 - w)) : 0;
        if (!is_splice(kernel)) d_odds = (owner ? 1 : -1) * (density.gradient[k] - d_mass);
        for (int side = HEAD; side <= TAIL; side++) {
            j->log_weight[side].gradient[k] = (side ? -weight[HEAD] : weight[TAIL]) * d_odds;
            j->log_factor[side].gradient[k] = j->log_weight[side].gradient[k] - (side == owner ? d_mass : 0);
        }
    }
}

/* The tail that runs from point i across the threshold, as the other side's weight plus the mass
 * between. It is for where that tail is too small to be taken as a complement. */
static void across_threshold(const join *j, int side, const lf_request *r, ptrdiff_t i)
{
    int slopes = r->gradient != NULL;
    int what = j->log_weight[side].value - j->log_factor[side].value < -0.7 ? own_tail(side) : own_tail(!side);
    quantity high = {0}, low = {0};
    part_at(j, side, what, r->x[i], r->logx[i], slopes, what == own_tail(side) ? &low : &high);
    part_at(j, side, what, j->threshold, j->log_threshold, slopes, what == own_tail(side) ? &high : &low);
    const quantity *other = j->log_weight + !side, *factor = j->log_factor + side;
    double gap = fmin(low.value - high.value, 0), top = factor->value + high.value;
    double between = top + log(-expm1(gap));
    double value = fmax(between, other->value) + log1p(exp(-fabs(between - other->value)));
    r->value[i] = value;
    for (int k = 0; slopes && k < j->kernel->n_params; k++)
        lf_row(r, k)[i] = exp(other->value - value) * other->gradient[k] +
                          exp(between - value) * factor->gradient[k] +
                          exp(top - value) * (high.gradient[k] - exp(gap) * low.gradient[k]);
}

static void evaluate_side(const join *j, int side, const lf_request *r)
{
    const lf_kernel *kernel = j->kernel, *part = kernel->parts[side];
    int first = first_of(kernel, side);
    if (!r->n) return;
    lf_request own = for_part(r, r->what == LF_LOGPDF ? LF_LOGPDF : own_tail(side), first);
    kernel->math->evaluate(part, j->params + first, &own);
    EACH(i, r) r->value[i] += j->log_factor[side].value;
    for (int k = 0; r->gradient && k < kernel->n_params; k++) {
        double *row = lf_row(r, k), shift = j->log_factor[side].gradient[k];
        if (k >= first && k < first + part->n_params) EACH(i, r) row[i] += shift;
        else EACH(i, r) row[i] = shift;
    }
    if (own.what == r->what) return;
    kernel->math->complement(kernel, r);
    EACH(i, r) if (!(r->value[i] > -4)) across_threshold(j, side, r, i);
}

/* For points with all of the head's before all of the tail's */
static void evaluate_ordered(const join *j, const lf_request *r, ptrdiff_t in_head)
{
    lf_request part = *r;
    part.n = in_head;
    evaluate_side(j, HEAD, &part);
    part.n = r->n - in_head, part.x += in_head, part.logx += in_head, part.value += in_head;
    if (part.gradient) part.gradient += in_head;
    evaluate_side(j, TAIL, &part);
}

static void evaluate(const lf_kernel *kernel, const double *params, const lf_request *r)
{
    join j;
    ptrdiff_t n = r->n, in_head = 0, leading = 0;
    int rows = r->gradient ? kernel->n_params : 0;
    make_join(kernel, params, rows, &j);
    EACH(i, r) in_head += r->x[i] <= j.threshold;
    while (leading < n && r->x[leading] <= j.threshold) leading++;
    if (leading == in_head) {
        evaluate_ordered(&j, r, in_head);
        return;
    }
    double *x = malloc((size_t)((3 + rows) * n) * sizeof *x);
    if (!x) {
        EACH(i, r) set_constant(kernel, r, i, NAN);
        return;
    }
    lf_request ordered = {r->what, n, x, x + n, NULL, x + 2 * n, rows ? x + 3 * n : NULL, n};
    ptrdiff_t next[2] = {0, in_head};
    EACH(i, r) {
        ptrdiff_t place = next[!(r->x[i] <= j.threshold)]++;
        x[place] = r->x[i], x[n + place] = r->logx[i];
    }
    evaluate_ordered(&j, &ordered, in_head);
    next[HEAD] = 0, next[TAIL] = in_head;
    EACH(i, r) {
        ptrdiff_t place = next[!(r->x[i] <= j.threshold)]++;
        r->value[i] = ordered.value[place];
        for (int k = 0; k < rows; k++) lf_row(r, k)[i] = lf_row(&ordered, k)[place];
    }
    free(x);
}

static int quantile(const lf_kernel *kernel, const double *params, const double *log_cdf,
                    const double *log_sf, double *logx, ptrdiff_t n)
{
    double own[LF_BLOCK], other[LF_BLOCK], found[LF_BLOCK];
    ptrdiff_t index[LF_BLOCK];
    int exact = 1;
    join j;
    make_join(kernel, params, 0, &j);
    for (int side = HEAD; side <= TAIL; side++) {
        ptrdiff_t count = 0;
        for (ptrdiff_t i = 0; i < n; i++) {
            int above = log_sf[i] < log_cdf[i] ? log_sf[i] < j.log_weight[TAIL].value
                                               : log_cdf[i] > j.log_weight[HEAD].value;
            if (above != side) continue;
            own[count] = fmin((side ? log_sf : log_cdf)[i] - j.log_factor[side].value, 0);
            exact &= (side ? log_cdf : log_sf)[i] > -7; /* or the complement has lost digits */
            index[count++] = i;
        }
        if (!count) continue;
        kernel->math->log1mexp(own, other, count);
        kernel->math->quantile(kernel->parts[side], params + first_of(kernel, side),
                               side ? other : own, side ? own : other, found, count);
        for (ptrdiff_t k = 0; k < count; k++)
            logx[index[k]] = side ? fmax(found[k], j.log_threshold) : fmin(found[k], j.log_threshold);
    }
    return exact;
}

/* Exact to rounding, for |v| < 1e-3 */
static double small_exp(double v) { return 1 + v * (1 + v * (0.5 + v * (1.0 / 6 + v * (1.0 / 24)))); }

/* The slope of one part's log density in log x, by one-sided differences of third order, since a
 * tail may not exist below its threshold. The first step balances truncation (4e-13 times the
 * fourth derivative) against rounding (6e-11), and shrinks for a sharp part. Returns the bend. */
static double slope_at_threshold(const lf_kernel *kernel, const double *params, int side, quantity *slope)
{
    static const double first[4] = {-11.0 / 6, 3, -1.5, 1.0 / 3}, second[4] = {2, -5, 4, -1};
    const lf_kernel *part = kernel->parts[side];
    int at = threshold_at(kernel), offset = first_of(kernel, side);
    double threshold = params[at], log_threshold = log(threshold), bend;
    double x[4], logx[4], values[4], rows[4 * LF_MAX_PARAMS], h = side ? 0x1p-13 : -0x1p-13;
    for (;; h /= 16) {
        for (int i = 0; i < 4; i++) x[i] = threshold * small_exp(i * h), logx[i] = log_threshold + i * h;
        kernel->math->evaluate(part, params + offset, &(lf_request){LF_LOGPDF, 4, x, logx, NULL, values, rows, 4});
        bend = 0;
        for (int i = 1; i < 4; i++) bend += second[i] * (values[i] - values[0]);
        bend /= h * h;
        double steepest = fabs(values[3] - 2 * values[2] + values[1]) + fabs(bend) * h * h;
        if (!(steepest > 3e-5) || fabs(h) < 1e-10) break;
    }
    double per_step = 1 / h;
    slope->value = 0;
    for (int k = 0; k < kernel->n_params; k++) slope->gradient[k] = k == at ? bend / threshold : 0;
    for (int i = 1; i < 4; i++) {
        slope->value += first[i] * (values[i] - values[0]) * per_step;
        for (int k = 0; k < part->n_params; k++)
            slope->gradient[offset + k] += first[i] * (rows[4 * k + i] - rows[4 * k]) * per_step;
    }
    return bend;
}

/* In units of the parts' sharpness, so that one tolerance suits them all */
static double slope_mismatch(const lf_kernel *kernel, const double *params, double *gradient)
{
    quantity head, tail;
    double bends = fabs(slope_at_threshold(kernel, params, HEAD, &head)) +
                   fabs(slope_at_threshold(kernel, params, TAIL, &tail));
    double unit = 1 / sqrt(1 + bends);
    for (int k = 0; k < kernel->n_params; k++) gradient[k] = unit * (head.gradient[k] - tail.gradient[k]);
    return unit * (head.value - tail.value);
}

const lf_definition lf_composite = {LF_ABI, LF_BATCH, evaluate, quantile, slope_mismatch};
const lf_definition lf_splice = {LF_ABI, LF_BATCH, evaluate, quantile, NULL};
