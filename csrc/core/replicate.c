/* Replicates of a bootstrap of complete claims: each is drawn, sketched and refitted by every model.
 *
 * A simulated sample is drawn and sketched once, as cumulative hazards. A model's quantile function
 * is smooth, so it takes that sketch to a sketch of the model's own claims. The tests need only the
 * refit's hazard at each claim, which is as smooth in the drawn one, and so is interpolated.
 */
#include <stdlib.h>
#include <string.h>

#include "refit.h"

#define ROOM (2 * LF_MOST_OCTAVES + 2)
#define COARSE_SHARE 0.05
#define COARSE_WIDTH 0.7
#define FEWEST_TO_COARSEN 100
#define STRIDE 2            /* of the grid, between the amounts at which a refit is first tried */
#define CUBIC_ERROR 0.024   /* the most, as a share of the fourth difference */
#define SHARE_OF_NOISE 0.01 /* that error, beside the standard error of a drawn log hazard */

/* As in _fits/fitting/spikes.py */
#define SPIKE 100.0
#define NEARBY 0.01
#define POINTED 0.2

typedef struct { ptrdiff_t n; double x[ROOM], logx[ROOM], weight[ROOM]; } points;

typedef struct {
    points drawn[2], claims[2]; /* coarse and fine */
    double scratch[(LF_MAX_PARAMS + 1) * LF_BATCH];
    double values[]; /* the weights, or the log hazards */
} workspace;

ptrdiff_t lf_replicate_bins(double n) { return (ptrdiff_t)lf_clamp(20 * sqrt(sqrt(n)), 96, 512); }

/* Of ascending amounts, some of which may have no weight */
static int sketch(const double *x, const double *weight, ptrdiff_t n, points *coarse, points *fine)
{
    while (weight && !weight[n - 1]) n--;
    while (weight && !*weight) x++, weight++, n--;
    ptrdiff_t bins = lf_replicate_bins((double)n);
    fine->n = n > 2 * bins ? lf_sketch_sorted(x, weight, n, bins, fine->x, fine->weight) : 0;
    if (fine->n < 0) return 0;
    for (ptrdiff_t i = 0; n <= 2 * bins && i < n; i++)
        if (!weight || weight[i]) fine->x[fine->n] = x[i], fine->weight[fine->n++] = weight ? weight[i] : 1;
    coarse->n = lf_coarsen(fine->x, fine->weight, fine->n, fine->n > FEWEST_TO_COARSEN ? COARSE_SHARE : 0,
                           COARSE_WIDTH, coarse->x, coarse->weight);
    lf_maths.log(fine->x, fine->logx, fine->n);
    lf_maths.log(coarse->x, coarse->logx, coarse->n);
    return 1;
}

/* Through the values at -1, 0, 1 and 2 */
typedef struct { double a, b, c, d; } cubic;

LF_INLINE cubic cubic_through(const double *v)
{
    double c = (v[-1] + v[1]) / 2 - v[0], d = (v[2] - v[-1]) / 6 + (v[0] - v[1]) / 2;
    return (cubic){v[0], v[1] - v[0] - c - d, c, d};
}

LF_INLINE double cubic_at(cubic p, double s) { return p.a + s * (p.b + s * (p.c + s * p.d)); }

static int covers(const lf_quantile_grid *grid, const points *hazards)
{
    double low = (hazards->logx[0] - grid->first) / grid->step;
    double high = (hazards->logx[hazards->n - 1] - grid->first) / grid->step;
    return low >= 2 * STRIDE && high < (double)(grid->n - 3 * STRIDE);
}

static void to_claims(const lf_quantile_grid *grid, const points *hazards, points *claims)
{
    double per_step = 1 / grid->step;
    claims->n = hazards->n;
    for (ptrdiff_t i = 0; i < hazards->n; i++) {
        double place = (hazards->logx[i] - grid->first) * per_step;
        ptrdiff_t cell = (ptrdiff_t)place;
        claims->logx[i] = cubic_at(cubic_through(grid->logx + cell), place - (double)cell);
    }
    lf_maths.exp(claims->logx, claims->x, claims->n);
    memcpy(claims->weight, hazards->weight, (size_t)claims->n * sizeof(double));
}

/* The refit's log hazard at `count` amounts of the grid, and whether cubics can follow it. */
static int log_hazards_at(const lf_batch *batch, const lf_model *model, const double *params,
                          int stride, ptrdiff_t first, ptrdiff_t count, double *v)
{
    double x[LF_BLOCK], reach = 0;
    for (ptrdiff_t k = 0; k < count; k++) x[k] = model->grid.logx[stride * (first + k)];
    lf_maths.exp(x, x, count);
    lf_evaluate(model->kernel, params, &(lf_request){LF_LOGSF, count, x, NULL, NULL, v, NULL, 0});
    if (batch->deductible > 0)
        lf_evaluate(model->kernel, params, &(lf_request){LF_LOGSF, 1, &batch->deductible, NULL, NULL, &reach, NULL, 0});
    for (ptrdiff_t k = 0; k < count; k++) v[k] = reach - v[k];
    lf_maths.log(v, v, count);
    for (ptrdiff_t k = 2; k + 2 < count; k++) {
        double hazard = exp(model->grid.first + model->grid.step * (double)(stride * (first + k)));
        double noise = sqrt(expm1(hazard) / (double)batch->n) / hazard;
        double fourth = v[k - 2] - 4 * v[k - 1] + 6 * v[k] - 4 * v[k + 1] + v[k + 2];
        if (!(CUBIC_ERROR * fabs(fourth) < SHARE_OF_NOISE * fmin(noise, 1))) return 0;
    }
    return count > 4;
}

typedef struct { double widest, squares, cdf, lower, upper; } sums;

/* Adds the claims from rank `start` on, given the refit's log hazard at each, which it overwrites. */
static void add_claims(double *z, ptrdiff_t start, int count, double n, sums *s)
{
    double cdf[LF_BLOCK], below[LF_BLOCK], gap[LF_BLOCK], first = (double)start + 0.5, each = 1 / n;
    lf_maths.exp(z, z, count);
    for (int i = 0; i < count; i++) cdf[i] = -z[i];
    lf_maths.expm1(cdf, cdf, count);
    for (int i = 0; i < count; i++) cdf[i] = -cdf[i], below[i] = (first + i) * each, gap[i] = cdf[i] - below[i];
    double widest[2] = {s->widest, fabs(gap[count - 1])};
    for (int i = 0; i + 1 < count; i += 2)
        for (int k = 0; k < 2; k++) widest[k] = fabs(gap[i + k]) > widest[k] ? fabs(gap[i + k]) : widest[k];
    s->widest = fmax(widest[0], widest[1]);
    s->squares += lf_private_maths.dot(gap, gap, count);
    s->cdf += lf_private_maths.dot(cdf, NULL, count);
    s->upper += lf_private_maths.dot(z, NULL, count) - lf_private_maths.dot(z, below, count);
    lf_maths.log(cdf, cdf, count);
    s->lower += lf_private_maths.dot(cdf, below, count);
}

/* Returns 0 where the refit cannot be interpolated. */
static int find_distances(const lf_batch *batch, const lf_model *model, const double *params,
                          int stride, const double *drawn, double *distances)
{
    double step = stride * model->grid.step, per_step = 1 / step, n = (double)batch->n;
    double nodes[LF_BLOCK], z[LF_BLOCK];
    ptrdiff_t first = (ptrdiff_t)((drawn[0] - model->grid.first) * per_step) - 1;
    ptrdiff_t count = (ptrdiff_t)((drawn[batch->n - 1] - model->grid.first) * per_step) + 3 - first;
    if (count > LF_BLOCK || !log_hazards_at(batch, model, params, stride, first, count, nodes)) return 0;
    sums s = {0, 0, 0, 0, 0};
    for (ptrdiff_t start = 0, cell = 1; start < batch->n; start += LF_BLOCK) {
        const double *t = drawn + start;
        int size = (int)lf_least(LF_BLOCK, batch->n - start);
        for (int i = 0, end; i < size; cell += i < size) {
            double from = model->grid.first + step * (double)(first + cell);
            cubic piece = cubic_through(nodes + cell);
            if (cell == count - 3 || t[size - 1] < from + step) end = size;
            else for (end = i; t[end] < from + step;) end++;
            for (; i < end; i++) z[i] = cubic_at(piece, (t[i] - from) * per_step);
        }
        add_claims(z, start, size, n, &s);
    }
    distances[LF_KS] = s.widest + 0.5 / n;
    distances[LF_CVM] = s.squares + 1 / (12 * n);
    distances[LF_AD] = 2 * (s.upper - s.lower) - n;
    distances[LF_AD_TAIL] = n / 2 + 2 * (s.upper - s.cdf);
    return 1;
}

/* Whether the density is very high at some amount, or falls away on both sides of its highest. */
static int may_be_spike(const lf_likelihood *of, const double *params)
{
    const lf_term *exact = of->terms;
    ptrdiff_t n = lf_least(exact->n, LF_BATCH), top = 0;
    double *heights = of->scratch, mean = 0, variance = 0, x[3], near[3];
    lf_evaluate(of->kernel, params, &(lf_request){LF_LOGPDF, n, exact->x, exact->logx, NULL, heights, NULL, 0});
    for (ptrdiff_t i = 0; i < n; i++) {
        heights[i] += exact->logx[i], mean += exact->weight[i] * exact->logx[i] / of->n_claims;
        if (heights[i] > heights[top]) top = i;
    }
    for (ptrdiff_t i = 0; i < n; i++)
        variance += exact->weight[i] * (exact->logx[i] - mean) * (exact->logx[i] - mean) / of->n_claims;
    double height = heights[top], reach = 0;
    if (of->n_terms > 1)
        lf_evaluate(of->kernel, params, &(lf_request){LF_LOGSF, 1, of->terms[1].x, NULL, NULL, &reach, NULL, 0});
    for (int k = 0; k < 3; k++) x[k] = exact->x[top] * exp((k - 1) * NEARBY * sqrt(variance));
    lf_evaluate(of->kernel, params, &(lf_request){LF_LOGPDF, 3, x, NULL, NULL, near, NULL, 0});
    return height - reach > log(SPIKE / sqrt(variance)) || near[1] - fmax(near[0], near[2]) > POINTED;
}

static void refit(const lf_batch *batch, const lf_model *model, const points *levels, double *scratch,
                  double *row)
{
    double n = (double)batch->n;
    lf_term terms[2][2];
    lf_likelihood of[2];
    for (int k = 0; k < 2; k++) {
        const points *p = levels + k;
        terms[k][0] = (lf_term){LF_LOGPDF, 0, -1, p->n, p->x, p->logx, p->weight, NULL, NULL};
        terms[k][1] = (lf_term){LF_LOGSF, 0, 1, 1, &batch->deductible, NULL, &n, NULL, NULL};
        of[k] = (lf_likelihood){model->kernel, terms[k], 1 + (batch->deductible > 0), n, scratch};
    }
    row[LF_SMALLEST] = levels[1].x[0];
    int outcome = lf_refit(&model->warm, of, of + 1, row + LF_FIRST_PARAMETER, row + LF_NLL);
    int is_doubtful = outcome != LF_DECLINED && outcome != LF_FIRM && model->kernel->n_params > 2;
    row[LF_OUTCOME] = is_doubtful && may_be_spike(of + 1, row + LF_FIRST_PARAMETER) ? LF_DECLINED : outcome;
}

static int replicate(const lf_batch *batch, uint64_t place, workspace *w)
{
    (batch->x ? lf_draw_weights : lf_draw_hazards)(batch->key, batch->first + place, w->values, batch->n);
    if (!sketch(batch->x ? batch->x : w->values, batch->x ? w->values : NULL, batch->n, w->drawn, w->drawn + 1))
        return 0;
    if (!batch->x) lf_maths.log(w->values, w->values, batch->n);
    for (const lf_model *model = batch->models; model < batch->models + batch->n_models; model++) {
        int width = LF_FIRST_PARAMETER + model->kernel->n_params;
        double *row = model->rows + (ptrdiff_t)place * width;
        for (int j = 0; j < width; j++) row[j] = NAN;
        row[LF_OUTCOME] = LF_DECLINED;
        if (batch->x) {
            refit(batch, model, w->drawn, w->scratch, row);
        } else if (covers(&model->grid, w->drawn + 1)) {
            for (int k = 0; k < 2; k++) to_claims(&model->grid, w->drawn + k, w->claims + k);
            refit(batch, model, w->claims, w->scratch, row);
            for (int stride = STRIDE; stride && row[LF_OUTCOME] != LF_DECLINED; stride--)
                if (find_distances(batch, model, row + LF_FIRST_PARAMETER, stride, w->values, row + LF_FIRST_DISTANCE))
                    break;
        }
    }
    return 1;
}

int lf_replicate(const lf_batch *batch)
{
    workspace *w = malloc(sizeof *w + (size_t)batch->n * sizeof(double));
    int is_well = w != NULL;
    for (uint64_t place = 0; is_well && place < batch->count; place++) is_well = replicate(batch, place, w);
    free(w);
    return is_well;
}
