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

#define DEPTH 31.0      /* the lattice ends where the integrand has fallen by e^-DEPTH */
#define GROUP_NODES 200 /* a group that needs more is split */
#define LANES 4         /* running sums, which a compiler can keep in vectors */
#define MOST_NODES 5000

typedef struct {
    const lf_math *math;
    int law;
    double mode, spread, tail;
    double log_mode, log_ratio; /* the second is log(mode / spread) */
    double base, d_base;        /* the mixing law's log constant, and its slope in tail */
} model;

typedef struct { double value, slope, bend, d_tail; } mixing;

/* The log density of s, its first two derivatives, and its derivative in the tail parameter.
 * w is e^s, and rise is w - 1. */
static inline mixing mixing_at(const model *m, int law, double s, double w, double rise)
{
    double v = m->tail, per_v = 1 / v;
    if (law == LOGNORMAL)
        return (mixing){m->base - (s - v) * (s - v) * per_v / 2, (v - s) * per_v, -per_v,
                        m->d_base + (s - v) * (s + v) * per_v * per_v / 2};
    if (law == GAMMA)
        return (mixing){m->base + s - (rise - s) * per_v, 1 - rise * per_v, -w * per_v,
                        m->d_base + (rise - s) * per_v * per_v};
    double mean = sqrt(1 + 3 * v), gap = s < -1 ? w - mean : rise - 3 * v / (1 + mean);
    double unit = per_v / (2 * w), square = gap * gap * unit;
    return (mixing){m->base - s / 2 - square, -0.5 - gap * (w + mean) * unit, -(w * w + mean * mean) * unit,
                    m->d_base + square * per_v + 3 / mean * gap * unit};
}

static model model_of(const lf_kernel *kernel, const double *params)
{
    double v = params[2], log_mode = log(params[0]);
    model m = {kernel->math, (int)kernel->options[0], params[0], params[1], v,
               log_mode, log_mode - log(params[1]), -0.5 * log(v) - HALF_LOG_2PI, -0.5 / v};
    if (m.law == GAMMA) m.base = m.math->gamma_peak(1 / v), m.d_base = -m.math->gamma_peak_slope(1 / v) / (v * v);
    if (m.law == INVERSE_GAUSSIAN) m.base += 0.5 * log1p(3 * v), m.d_base += 1.5 / (1 + 3 * v);
    return m;
}

/* Up to a power of w between 0 and 1, the log integrand is this concave envelope. */
static mixing envelope(const model *m, double log_d, double d, double power, double s)
{
    double w = exp(s), pull = fabs(log_d) + fabs(s) < 700 ? w * d : exp(s + log_d);
    mixing e = mixing_at(m, m->law, s, w, fabs(s) < 1e-3 ? expm1(s) : w - 1);
    return (mixing){e.value + power * s - pull, e.slope + power - pull, e.bend - pull, 0};
}

/* Where the envelope has fallen by DEPTH on one side of its peak; also raises *bend to the peak's. */
static double edge(const model *m, double log_d, double side, double *bend)
{
    double d = exp(log_d), power = side > 0, low = -1, high = 1, s;
    while (envelope(m, log_d, d, power, low).slope < 0 && low > -1e16) high = low, low *= 2;
    while (envelope(m, log_d, d, power, high).slope > 0 && high < 1e3) low = high, high *= 2;
    mixing e;
    for (int round = 0; round < 100; round++) {
        e = envelope(m, log_d, d, power, s = (low + high) / 2);
        if (-e.bend * (high - low) * (high - low) < 1 && high - low < 1) break;
        *(e.slope > 0 ? &low : &high) = s;
    }
    *bend = fmax(*bend, -e.bend);
    double reach = fmin(3 / sqrt(-e.bend), 1);
    for (int round = 0; round < 60 && envelope(m, log_d, d, power, s + side * reach).value > e.value - DEPTH; round++)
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

/* Up to GROUP_NODES nodes, and the mixing law's weight at each */
typedef struct { ptrdiff_t n; double s[GROUP_NODES], log_weight[GROUP_NODES], d_tail[GROUP_NODES]; } nodes;

static inline void weigh(const model *m, int law, const double *w, const double *rise, nodes *at)
{
    EACH(k, at) {
        mixing weight = mixing_at(m, law, at->s[k], w[k], rise[k]);
        at->log_weight[k] += weight.value, at->d_tail[k] = weight.d_tail;
    }
}

static void lay_nodes(const model *m, const lattice *grid, int first, nodes *at)
{
    double w[GROUP_NODES], rise[GROUP_NODES];
    int count = grid->nodes - first < GROUP_NODES ? grid->nodes - first : GROUP_NODES;
    at->n = count;
    for (int k = 0; k < count; k++) at->s[k] = grid->from + (first + k) * grid->step, at->log_weight[k] = 0;
    if (grid->knee > -INFINITY) {
        EACH(k, at) w[k] = grid->knee - at->s[k];
        m->math->exp(w, w, count);
        m->math->log1p(w, at->log_weight, count);
        EACH(k, at) at->s[k] -= w[k];
    }
    if (m->law != LOGNORMAL) m->math->expm1(at->s, rise, count);
    if (m->law == INVERSE_GAUSSIAN) m->math->exp(at->s, w, count), weigh(m, INVERSE_GAUSSIAN, w, rise, at);
    else if (m->law == GAMMA) weigh(m, GAMMA, rise, rise, at);
    else weigh(m, LOGNORMAL, at->s, at->s, at);
}

/* gamma_peak(b), and b gamma_peak_slope(b) - 1, as vectors: Stirling's series, from b + 10 where b < 10. */
static void gamma_peaks(const lf_math *math, const double *b, const double *log_b, double *restrict peak,
                        double *restrict lean, ptrdiff_t n)
{
    double raised[GROUP_NODES], log_raised[GROUP_NODES];
    for (ptrdiff_t k = 0; k < n; k++) {
        /* (b + 1) ... (b + 9), with its factors paired about b + 5 */
        double c = (b[k] < 10 ? b[k] : 0) + 5, u = c * c;
        double pairs = (u - 1) * (u - 4) * (u - 9) * (u - 16);
        peak[k] = c * pairs;
        lean[k] = (pairs + 2 * u * ((2 * u - 5) * (u - 9) * (u - 16) + (2 * u - 25) * (u - 1) * (u - 4))) / peak[k];
        raised[k] = b[k] < 10 ? b[k] + 10 : b[k];
    }
    math->log(peak, peak, n);
    math->log(raised, log_raised, n);
    for (ptrdiff_t k = 0; k < n; k++) {
        double r = 1 / raised[k], w = r * r, gap = log_b[k] - log_raised[k];
        double rest = r * (1.0 / 12 - w * (1.0 / 360 - w * (1.0 / 1260 - w * (1.0 / 1680 - w * (1.0 / 1188 - w * 691.0 / 360360)))));
        double fall = r * (0.5 + r * (1.0 / 12 - w * (1.0 / 120 - w * (1.0 / 252 - w * (1.0 / 240 - w * (1.0 / 132 - w * 691.0 / 32760))))));
        double lowered = b[k] * gap + log_b[k] + peak[k] + 10 - 10 * log_raised[k];
        peak[k] = 0.5 * log_raised[k] - HALF_LOG_2PI - rest + (b[k] < 10 ? lowered : 0);
        lean[k] = b[k] < 10 ? b[k] * (gap + fall + lean[k]) : b[k] * fall - 1;
    }
}

static inline double weighted(const double *term, const double *by, ptrdiff_t n)
{
    double sums[LANES] = {0};
    for (ptrdiff_t k = 0; k < n; k += LANES)
        for (int lane = 0; lane < LANES; lane++) sums[lane] += by ? term[k + lane] * by[k + lane] : term[k + lane];
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

/* A node's term is its own height less w D. */
static void add_densities(const model *m, int slopes, const nodes *at, double log_most_d, group *g)
{
    double height[GROUP_NODES], wd[GROUP_NODES], b[GROUP_NODES], lean[GROUP_NODES], term[GROUP_NODES];
    EACH(k, at) term[k] = at->s[k] + m->log_ratio, wd[k] = at->s[k] + log_most_d;
    m->math->exp(term, b, at->n);
    m->math->exp(wd, wd, at->n);
    gamma_peaks(m->math, b, term, height, lean, at->n);
    EACH(k, at) height[k] += at->log_weight[k] - m->log_mode;
    EACH(i, g) {
        double tops[LANES], pull = g->pull[i], top = g->largest[i];
        for (int lane = 0; lane < LANES; lane++) tops[lane] = top;
        EACH(k, at) term[k] = height[k] - wd[k] * pull;
        for (ptrdiff_t k = 0; k < at->n; k += LANES)
            for (int lane = 0; lane < LANES; lane++) tops[lane] = term[k + lane] > tops[lane] ? term[k + lane] : tops[lane];
        for (int lane = 0; lane < LANES; lane++) top = tops[lane] > top ? tops[lane] : top;
        for (int j = 0; g->sums[0][i] && j < 4; j++) g->sums[3 - j][i] *= exp(g->largest[i] - top);
        g->largest[i] = top;
        EACH(k, at) term[k] -= top;
        m->math->exp(term, term, at->n);
        double total = weighted(term, NULL, at->n);
        g->sums[0][i] += total;
        if (!slopes) continue;
        double leaning = weighted(term, lean, at->n);
        g->sums[1][i] += weighted(term, b, at->n) * (g->logx[i] - m->log_mode) + leaning;
        g->sums[2][i] += weighted(term, wd, at->n) * pull - (leaning + total);
        g->sums[3][i] += weighted(term, at->d_tail, at->n);
    }
}

static void add_tail(const model *m, int what, int slopes, const nodes *at, ptrdiff_t k, group *g)
{
    double term[LF_BLOCK], ratio[LF_BLOCK], d_mode[LF_BLOCK], d_spread[LF_BLOCK];
    double b = exp(at->s[k] + m->log_ratio), shift = at->s[k] + m->log_ratio - m->log_mode;
    EACH(i, g) ratio[i] = g->logx[i] + shift, d_mode[i] = d_spread[i] = 0;
    m->math->gamma_tail(1 + b, ratio, what == LF_LOGSF, term, slopes ? d_spread : NULL, d_mode, g->n);
    EACH(i, g) term[i] += at->log_weight[k], d_mode[i] *= b, d_spread[i] = -d_spread[i] - d_mode[i];
    EACH(i, g) ratio[i] = -fabs(term[i] - g->largest[i]);
    m->math->exp(ratio, ratio, g->n);
    EACH(i, g) {
        double kept = term[i] > g->largest[i] ? ratio[i] : 1, added = term[i] > g->largest[i] ? 1 : ratio[i];
        g->largest[i] = term[i] > g->largest[i] ? term[i] : g->largest[i];
        g->sums[0][i] = kept * g->sums[0][i] + added;
        g->sums[1][i] = kept * g->sums[1][i] + added * d_mode[i];
        g->sums[2][i] = kept * g->sums[2][i] + added * d_spread[i];
        g->sums[3][i] = kept * g->sums[3][i] + added * at->d_tail[k];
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
    for (int first = 0; first < grid->nodes; first += GROUP_NODES) {
        nodes at;
        lay_nodes(m, grid, first, &at);
        if (r->what == LF_LOGPDF) add_densities(m, r->gradient != NULL, &at, most, &g);
        else EACH(k, &at) add_tail(m, r->what, r->gradient != NULL, &at, k, &g);
    }
    EACH(k, &g) g.pull[k] = grid->step * g.sums[0][k];
    m->math->log(g.pull, g.pull, g.n);
    EACH(k, &g) {
        ptrdiff_t i = g.index[k];
        r->value[i] = g.largest[k] + g.pull[k];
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
    EACH(i, r) {
        if (!(log_d[i] > after && log_d[i] <= until)) continue;
        least = log_d[i] < least ? log_d[i] : least, most = log_d[i] > most ? log_d[i] : most;
    }
    if (least > most) return;
    double from = edge(m, most, -1, &bend), to = edge(m, least, 1, &bend);
    /* The knee lies left of both w D = 1 and b = 1, where the integrand has its features. */
    double knee = m->law == GAMMA ? fmin(fmin(-most, -m->log_ratio), fmin(log(m->tail), 0)) - 3 : -INFINITY;
    if (from < knee - 1) from = knee - log(knee - from);
    else knee = -INFINITY;
    /* The rule's error is e^(-pi^2 / step) from e^(-w D), and e^(-2 pi^2 / (bend step^2)) at the peak. */
    double step = 1 / sqrt(11 + 1.7 * bend), count = 2 * LANES * ceil(((to - from) / step + 1) / (2 * LANES));
    double middle = (fmax(least, fmin(most, 0) - 10) + most) / 2;
    if (!(count <= GROUP_NODES) && middle < most && most - least > 1e-9) {
        answer(m, r, log_d, after, middle);
        answer(m, r, log_d, middle, until);
    } else if (count <= MOST_NODES && bend < 1e12) {
        integrate(m, r, log_d, least, most, &(lattice){from, (to - from) / (count - 1), knee, (int)count});
    } else { /* too far out for a lattice, or a mixing law too wide for one */
        EACH(i, r) if (log_d[i] >= least && log_d[i] <= most) r->value[i] = most > 20 ? -INFINITY : NAN;
    }
}

static void sum_nodes(const lf_kernel *kernel, const double *params, const lf_request *r)
{
    model m = model_of(kernel, params);
    double log_d[LF_BLOCK];
    if (r->n <= 0) return;
    EACH(i, r) log_d[i] = r->logx[i] - m.log_mode;
    m.math->expm1(log_d, log_d, r->n);
    EACH(i, r) log_d[i] -= r->logx[i] - m.log_mode;
    m.math->log(log_d, log_d, r->n);
    EACH(i, r) {
        double z = r->logx[i] - m.log_mode;
        /* The tail that holds the mode does not fall with w D. */
        int holds_mode = r->what != LF_LOGPDF && (z > 0) != (r->what == LF_LOGSF);
        double own = m.log_ratio + (z > 50 ? z : log_d[i]);
        log_d[i] = holds_mode || !(own > -1e3) ? -1e3 : own;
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
