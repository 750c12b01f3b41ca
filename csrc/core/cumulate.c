/* The survival function at many ascending amounts, for a kernel whose tails cost far more than its
 * density. The density of log x is a Chebyshev series on each of a few panels, whose integrals are
 * summed from a true tail at either end.
 */
#include "core.h"

#define TERMS 24
#define MOST_PANELS 64
#define FIRST_WIDTH 1.25
#define FEWEST_POINTS 16
#define SPARSE 1.15     /* a ratio of amounts over which their own tails cost less than panels */
#define TOLERANCE 2e-13 /* of the last two terms, beside the first */
#define STEEPEST 5.0    /* a fall in log density across a panel, which multiplies that error */
#define UNACCOUNTED 1e-11
#define FAINTEST -600.0

/* `terms` are those of the integral from the panel's start. */
typedef struct { double from, to, mass, terms[TERMS + 1]; int is_done; } panel;

static double nodes[TERMS], cosines[TERMS][TERMS];

void lf_prepare_cumulation(void)
{
    for (int j = 0; j < TERMS; j++) {
        double angle = 3.141592653589793 * (j + 0.5) / TERMS;
        nodes[j] = (1 + cos(angle)) / 2;
        for (int k = 0; k < TERMS; k++) cosines[k][j] = cos(k * angle) * 2 / TERMS;
    }
}

/* From the log density at the nodes, which it overwrites */
static int integrate(panel *p, double *values)
{
    double c[TERMS + 2] = {0}, radius = (p->to - p->from) / 2;
    if (!(fabs(values[0] - values[TERMS - 1]) < STEEPEST)) return 0;
    lf_maths.exp(values, values, TERMS);
    for (int k = TERMS - 1; k >= 0; k--) c[k] = lf_private_maths.dot(values, cosines[k], TERMS);
    if (!(fabs(c[TERMS - 1]) + fabs(c[TERMS - 2]) < TOLERANCE * c[0])) return 0;
    p->terms[0] = p->mass = 0;
    for (int k = TERMS; k > 0; k--) {
        p->terms[k] = radius * (c[k - 1] - c[k + 1]) / (2 * k);
        p->terms[0] += k % 2 ? p->terms[k] : -p->terms[k];
        p->mass += k % 2 ? 2 * p->terms[k] : 0;
    }
    return 1;
}

/* Halves panels until each is done, keeping them in order. Returns their number, or 0. */
static int lay_panels(const lf_kernel *kernel, const double *params, double from, double to, panel *panels)
{
    double t[MOST_PANELS * TERMS], x[MOST_PANELS * TERMS], values[MOST_PANELS * TERMS];
    if (!(to - from < FIRST_WIDTH * MOST_PANELS / 2)) return 0;
    int count = (int)((to - from) / FIRST_WIDTH) + 1;
    for (int i = 0; i < count; i++) {
        panels[i].from = from + (to - from) * i / count, panels[i].is_done = 0;
        panels[i].to = from + (to - from) * (i + 1) / count;
    }
    for (;;) {
        int n = 0, failed = 0;
        for (panel *p = panels; p < panels + count; p++)
            for (int j = 0; !p->is_done && j < TERMS; j++) t[n++] = p->from + (p->to - p->from) * nodes[j];
        if (!n) return count;
        lf_maths.exp(t, x, n);
        lf_evaluate(kernel, params, &(lf_request){LF_LOGPDF, n, x, t, NULL, values, NULL, 0});
        for (int j = 0; j < n; j++) values[j] += t[j];
        n = 0;
        for (panel *p = panels; p < panels + count; p++)
            if (!p->is_done) failed += !(p->is_done = integrate(p, values + n)), n += TERMS;
        if (count + failed > MOST_PANELS) return 0;
        int last = count - 1;
        for (count += failed; failed; last--) {
            panels[last + failed] = panels[last];
            if (panels[last].is_done) continue;
            panel *upper = panels + last + failed--, *lower = upper - 1;
            lower->from = upper->from, lower->is_done = 0;
            lower->to = upper->from = (upper->from + upper->to) / 2;
        }
    }
}

static double tail_at(const lf_kernel *kernel, const double *params, int what, const double *x)
{
    double value;
    lf_evaluate(kernel, params, &(lf_request){what, 1, x, NULL, NULL, &value, NULL, 0});
    return value > FAINTEST ? exp(value) : NAN;
}

/* The log survival at ascending log amounts within a panel, in place, from the smaller tail */
static void fill(const panel *p, double below, double above, double *values, ptrdiff_t n)
{
    double begun[LF_BLOCK];
    for (; n > 0; n -= LF_BLOCK, values += LF_BLOCK) {
        ptrdiff_t size = lf_least(n, LF_BLOCK);
        lf_private_maths.long_chebyshev(p->terms, TERMS + 1, (p->from + p->to) / 2, 2 / (p->to - p->from),
                                        values, begun, size);
        for (ptrdiff_t i = 0; i < size; i++) values[i] = below < above ? -(below + begun[i]) : above + (p->mass - begun[i]);
        (below < above ? lf_maths.log1p : lf_maths.log)(values, values, size);
    }
}

int lf_cumulate(const lf_kernel *kernel, const double *params, const double *x, double *log_sf, ptrdiff_t n)
{
    panel panels[MOST_PANELS];
    double above[MOST_PANELS];
    ptrdiff_t all = n;
    while (n > 1 && x[n - 1] > SPARSE * x[n - 2]) n--;
    if (n < FEWEST_POINTS || !(x[n - 1] > x[0] * (1 + 1e-3))) return 0;
    int count = lay_panels(kernel, params, log(x[0]), log(x[n - 1]), panels);
    if (!count) return 0;
    double below = tail_at(kernel, params, LF_LOGCDF, x), beyond = tail_at(kernel, params, LF_LOGSF, x + n - 1);
    for (int i = count - 1; i >= 0; i--) above[i] = beyond, beyond += panels[i].mass;
    /* A spike that fell between the nodes would show here. */
    if (!(fabs(below + beyond - 1) < UNACCOUNTED)) return 0;
    lf_maths.log(x, log_sf, n);
    for (ptrdiff_t i = 0, start = 0, end = 0; i < count; below += panels[i++].mass, start = end) {
        while (end < n && (i == count - 1 || log_sf[end] <= panels[i].to)) end++;
        fill(panels + i, below, above[i], log_sf + start, end - start);
    }
    lf_evaluate(kernel, params, &(lf_request){LF_LOGSF, all - n, x + n, NULL, NULL, log_sf + n, NULL, 0});
    return 1;
}
