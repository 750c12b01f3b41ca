/* Compound unimodal families: a gamma with a given mode, whose spread is divided by a random w.
 *
 * With b = mode * w / spread and D = (x - mode - mode log(x / mode)) / spread, the gamma's log
 * density is gamma_peak(b) - log mode - w D. It is integrated against the mixing law by the
 * trapezoid rule in s = log w. The integrand's peak moves with D, so points are grouped by D and
 * each group has its own lattice.
 *
 * Parameters: mode, spread, tail. Option: the mixing law.
 */
#include "near_one.h"

enum { LOGNORMAL, GAMMA, INVERSE_GAUSSIAN };

#define DEPTH 34.0      /* the lattice ends where the integrand has fallen by e^-DEPTH */
#define GROUP_NODES 200 /* a group that needs more is split */
#define MOST_NODES 5000

typedef struct {
    const lf_math *math;
    int law;
    double mode, spread, tail, log_ratio; /* log(mode / spread) */
    double base, d_base;                  /* the mixing law's log constant, and its slope in tail */
} model;

typedef struct { double value, slope, bend, d_tail; } mixing;

/* The log density of s, its first two derivatives, and its derivative in the tail parameter */
static mixing mixing_at(const model *m, double s)
{
    double v = m->tail;
    if (m->law == LOGNORMAL)
        return (mixing){m->base - (s - v) * (s - v) / (2 * v), (v - s) / v, -1 / v,
                        m->d_base + (s - v) * (s + v) / (2 * v * v)};
    double rise = expm1(s);
    if (m->law == GAMMA)
        return (mixing){m->base + s - (rise - s) / v, 1 - rise / v, -(1 + rise) / v,
                        m->d_base + (rise - s) / (v * v)};
    double w = exp(s), mean = sqrt(1 + 3 * v), gap = s < -1 ? w - mean : rise - 3 * v / (1 + mean);
    double square = gap * gap / (2 * v * w);
    return (mixing){m->base - s / 2 - square, -0.5 - gap * (w + mean) / (2 * v * w),
                    -(w + mean * mean / w) / (2 * v), m->d_base + square / v + 1.5 * gap / (v * w * mean)};
}

static model model_of(const lf_kernel *kernel, const double *params)
{
    double v = params[2];
    model m = {kernel->math, (int)kernel->options[0], params[0], params[1], v,
               log(params[0]) - log(params[1]), -0.5 * log(v) - HALF_LOG_2PI, -0.5 / v};
    if (m.law == GAMMA) m.base = m.math->gamma_peak(1 / v), m.d_base = -m.math->gamma_peak_slope(1 / v) / (v * v);
    if (m.law == INVERSE_GAUSSIAN) m.base += 0.5 * log1p(3 * v), m.d_base += 1.5 / (1 + 3 * v);
    return m;
}

/* Up to a power of w between 0 and 1, the log integrand is this concave envelope. */
static mixing envelope(const model *m, double log_d, double power, double s)
{
    mixing e = mixing_at(m, s);
    double pull = exp(s + log_d);
    return (mixing){e.value + power * s - pull, e.slope + power - pull, e.bend - pull, 0};
}

/* Where the envelope has fallen by DEPTH on one side of its peak; also raises *bend to the peak's. */
static double edge(const model *m, double log_d, double side, double *bend)
{
    double power = side > 0, low = -1, high = 1, s;
    while (envelope(m, log_d, power, low).slope < 0 && low > -1e16) high = low, low *= 2;
    while (envelope(m, log_d, power, high).slope > 0 && high < 1e3) low = high, high *= 2;
    mixing e;
    for (int round = 0; round < 100; round++) {
        e = envelope(m, log_d, power, s = (low + high) / 2);
        if (-e.bend * (high - low) * (high - low) < 1 && high - low < 1) break;
        *(e.slope > 0 ? &low : &high) = s;
    }
    *bend = fmax(*bend, -e.bend);
    double reach = fmin(3 / sqrt(-e.bend), 1);
    for (int round = 0; round < 60 && envelope(m, log_d, power, s + side * reach).value > e.value - DEPTH; round++)
        reach *= 1.2;
    return s + side * reach;
}

typedef struct {
    ptrdiff_t n, index[LF_BLOCK];
    double logx[LF_BLOCK], pull[LF_BLOCK];   /* pull is D over the group's largest */
    double largest[LF_BLOCK], sums[4][LF_BLOCK]; /* the integral, and its gradient, over e^largest */
} group;

/* Nodes lie at s = v - e^(knee - v) for evenly spaced v. Left of the knee they spread out fast,
 * which suits the gamma law's long, plain left tail. The other laws have no knee. */
typedef struct { double from, step, knee; int nodes; } lattice;

static mixing node_at(const model *m, const lattice *grid, int node, double *s)
{
    double v = grid->from + node * grid->step, spacing = m->law == GAMMA ? exp(grid->knee - v) : 0;
    mixing weight = mixing_at(m, *s = v - spacing);
    if (spacing > 0) weight.value += log1p(spacing);
    return weight;
}

/* A node's term is its own height less w D, so the largest is cheap to find first. */
static void add_densities(const model *m, int slopes, const lattice *grid, int first, double log_most_d, group *g)
{
    double height[GROUP_NODES], wd[GROUP_NODES], b[GROUP_NODES], lean[GROUP_NODES], d_tail[GROUP_NODES];
    double term[LF_BLOCK], log_mode = log(m->mode);
    int count = grid->nodes - first < GROUP_NODES ? grid->nodes - first : GROUP_NODES;
    for (int k = 0; k < count; k++) {
        double s;
        mixing weight = node_at(m, grid, first + k, &s);
        double log_b = s + m->log_ratio, a = b[k] = exp(log_b);
        double peak = a > 1 ? m->math->gamma_peak(a) : log_b + a * (log_b - 1) - m->math->log_gamma(1 + a);
        lean[k] = !slopes ? 0 : a > 1 ? a * m->math->gamma_peak_slope(a) - 1 : a * (log_b - m->math->digamma(1 + a));
        height[k] = weight.value + peak - log_mode, wd[k] = exp(s + log_most_d), d_tail[k] = weight.d_tail;
    }
    EACH(i, g) term[i] = g->largest[i];
    for (int k = 0; k < count; k++) EACH(i, g) {
        double own = height[k] - wd[k] * g->pull[i];
        g->largest[i] = own > g->largest[i] ? own : g->largest[i];
    }
    for (int j = 0; first && j < 4; j++) EACH(i, g) g->sums[j][i] *= exp(term[i] - g->largest[i]);
    for (int k = 0; k < count; k++) {
        EACH(i, g) term[i] = height[k] - wd[k] * g->pull[i] - g->largest[i];
        m->math->exp(term, term, g->n);
        if (!slopes) EACH(i, g) g->sums[0][i] += term[i];
        else EACH(i, g) {
            g->sums[0][i] += term[i];
            g->sums[1][i] += term[i] * (b[k] * (g->logx[i] - log_mode) + lean[k]);
            g->sums[2][i] += term[i] * (wd[k] * g->pull[i] - (lean[k] + 1));
            g->sums[3][i] += term[i] * d_tail[k];
        }
    }
}

static void add_tail(const model *m, int what, int slopes, const lattice *grid, int node, group *g)
{
    double term[LF_BLOCK], ratio[LF_BLOCK], d_mode[LF_BLOCK], d_spread[LF_BLOCK], s;
    mixing weight = node_at(m, grid, node, &s);
    double b = exp(s + m->log_ratio), shift = s - log(m->spread);
    EACH(i, g) ratio[i] = g->logx[i] + shift, d_mode[i] = d_spread[i] = 0;
    m->math->gamma_tail(1 + b, ratio, what == LF_LOGSF, term, slopes ? d_spread : NULL, d_mode, g->n);
    EACH(i, g) term[i] += weight.value, d_mode[i] *= b, d_spread[i] = -d_spread[i] - d_mode[i];
    EACH(i, g) ratio[i] = -fabs(term[i] - g->largest[i]);
    m->math->exp(ratio, ratio, g->n);
    EACH(i, g) {
        double kept = term[i] > g->largest[i] ? ratio[i] : 1, added = term[i] > g->largest[i] ? 1 : ratio[i];
        g->largest[i] = term[i] > g->largest[i] ? term[i] : g->largest[i];
        g->sums[0][i] = kept * g->sums[0][i] + added;
        g->sums[1][i] = kept * g->sums[1][i] + added * d_mode[i];
        g->sums[2][i] = kept * g->sums[2][i] + added * d_spread[i];
        g->sums[3][i] = kept * g->sums[3][i] + added * weight.d_tail;
    }
}

static void integrate(const model *m, const lf_request *r, const double *log_d, double least,
                      double most, const lattice *grid)
{
    group g;
    g.n = 0;
    EACH(i, r) {
        if (!(log_d[i] >= least && log_d[i] <= most)) continue;
        g.logx[g.n] = r->logx[i], g.pull[g.n] = log_d[i] - most, g.largest[g.n] = -1e300;
        for (int k = 0; k < 4; k++) g.sums[k][g.n] = 0;
        g.index[g.n++] = i;
    }
    m->math->exp(g.pull, g.pull, g.n);
    if (r->what == LF_LOGPDF)
        for (int node = 0; node < grid->nodes; node += GROUP_NODES) add_densities(m, r->gradient != NULL, grid, node, most, &g);
    else
        for (int node = 0; node < grid->nodes; node++) add_tail(m, r->what, r->gradient != NULL, grid, node, &g);
    EACH(k, &g) {
        ptrdiff_t i = g.index[k];
        r->value[i] = g.largest[k] + log(grid->step * g.sums[0][k]);
        if (!r->gradient) continue;
        lf_row(r, 0)[i] = g.sums[1][k] / g.sums[0][k] / m->mode;
        lf_row(r, 1)[i] = g.sums[2][k] / g.sums[0][k] / m->spread;
        lf_row(r, 2)[i] = g.sums[3][k] / g.sums[0][k];
    }
}

/* Answers the points with log D in (after, until]. */
static void answer(const model *m, const lf_request *r, const double *log_d, double after, double until)
{
    double least = INFINITY, most = -INFINITY, bend = 0;
    EACH(i, r) if (log_d[i] > after && log_d[i] <= until) least = fmin(least, log_d[i]), most = fmax(most, log_d[i]);
    if (least > most) return;
    double from = edge(m, most, -1, &bend), to = edge(m, least, 1, &bend);
    /* The knee lies left of both w D = 1 and b = 1, where the integrand has its features. */
    double knee = m->law == GAMMA ? fmin(fmin(-most, -m->log_ratio), fmin(log(m->tail), 0)) - 3 : -INFINITY;
    if (from < knee - 1) from = knee - log(knee - from);
    else knee = -INFINITY;
    /* The rule's error is e^(-pi^2 / step) from e^(-w D), and e^(-2 pi^2 / (bend step^2)) at the peak. */
    double step = 1 / sqrt(12 + 2 * bend), nodes = ceil((to - from) / step) + 1;
    double middle = (fmax(least, fmin(most, 0) - 10) + most) / 2;
    if (!(nodes <= GROUP_NODES) && middle < most && most - least > 1e-9) {
        answer(m, r, log_d, after, middle);
        answer(m, r, log_d, middle, until);
    } else if (nodes <= MOST_NODES && bend < 1e12) {
        integrate(m, r, log_d, least, most, &(lattice){from, step, knee, (int)nodes});
    } else { /* too far out for a lattice, or a mixing law too wide for one */
        EACH(i, r) if (log_d[i] >= least && log_d[i] <= most) r->value[i] = most > 20 ? -INFINITY : NAN;
    }
}

static void sum_nodes(const lf_kernel *kernel, const double *params, const lf_request *r)
{
    model m = model_of(kernel, params);
    double log_d[LF_BLOCK], log_mode = log(m.mode);
    EACH(i, r) {
        double z = r->logx[i] - log_mode;
        /* The tail that holds the mode does not fall with w D. */
        int holds_mode = r->what != LF_LOGPDF && (z > 0) != (r->what == LF_LOGSF);
        double log_excess = z > 50 ? z : log(expm1(z) - z);
        log_d[i] = holds_mode ? -1e3 : fmax(m.log_ratio + log_excess, -1e3);
        set_constant(kernel, r, i, NAN);
    }
    answer(&m, r, log_d, -INFINITY, INFINITY);
}

static void evaluate(const lf_kernel *kernel, const double *params, const lf_request *r)
{
    evaluate_by_sums(sum_nodes, kernel, params, r);
}

static int guess(const lf_kernel *kernel, const double *params, const double *log_cdf,
                 const double *log_sf, double *logx, ptrdiff_t n)
{
    (void)kernel, (void)log_cdf;
    for (ptrdiff_t i = 0; i < n; i++) logx[i] = log(params[0] - params[1] * log_sf[i]);
    return 0;
}

const lf_definition lf_compound_unimodal = {LF_ABI, LF_BLOCK, evaluate, guess, NULL};
