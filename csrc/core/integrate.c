/* Integrals of x^order times a tail, over log x: limited means, layers, CTEs and moments.
 *
 * Panels widen fourfold away from an anchor, so a tail of any length costs a few of them. The
 * rule is Clenshaw and Curtis's, which includes the panel's ends; a tail is monotone, so no
 * sudden fall can hide between nodes. Whether the integral is finite is for the caller to know.
 */
#include "core.h"

#define INTERVALS 32
#define RUNGS 24 /* the last is 7e13 from the anchor */
#define PATIENCE 80
#define TOLERANCE 1e-11
#define NEGLIGIBLE 45 /* in logs */

typedef struct {
    const lf_kernel *kernel;
    const double *params;
    int what;
    double order;
} integrand;

typedef lf_panel panel;

static double nodes[INTERVALS + 1], fine_weights[INTERVALS + 1], coarse_weights[INTERVALS + 1];

static double rule_weight(int node, int intervals)
{
    const double pi = 3.141592653589793;
    double sum = 1;
    for (int k = 1; k <= intervals / 2; k++)
        sum -= (2 * k == intervals ? 1 : 2) * cos(2 * pi * k * node / intervals) / (4 * k * k - 1);
    return sum * (node % intervals ? 1.0 : 0.5) / intervals;
}

void lf_prepare_quadrature(void)
{
    for (int i = 0; i <= INTERVALS; i++) {
        nodes[i] = (1 - cos(3.141592653589793 * i / INTERVALS)) / 2;
        fine_weights[i] = rule_weight(i, INTERVALS);
        coarse_weights[i] = i % 2 ? 0 : rule_weight(i / 2, INTERVALS / 2);
    }
}

/* Writes the log integrand at each t, and returns the largest. */
static double log_values(const integrand *f, const double *t, double *out, ptrdiff_t n)
{
    double x[INTERVALS + 1], largest = -INFINITY;
    lf_maths.exp(t, x, n);
    lf_evaluate(f->kernel, f->params, &(lf_request){f->what, n, x, t, NULL, out, NULL, 0});
    for (ptrdiff_t i = 0; i < n; i++) {
        out[i] += f->order * t[i];
        if (out[i] > largest) largest = out[i];
    }
    return largest;
}

static panel measure(const integrand *f, double from, double to)
{
    double t[INTERVALS + 1], values[INTERVALS + 1];
    for (int i = 0; i <= INTERVALS; i++) t[i] = from + (to - from) * nodes[i];
    double log_unit = log_values(f, t, values, INTERVALS + 1);
    if (log_unit == -INFINITY) return (panel){from, to, log_unit, values[0] != values[0] ? NAN : 0, 0};
    for (int i = 0; i <= INTERVALS; i++) values[i] -= log_unit;
    lf_maths.exp(values, values, INTERVALS + 1);
    double fine = (to - from) * lf_private_maths.dot(values, fine_weights, INTERVALS + 1);
    double coarse = (to - from) * lf_private_maths.dot(values, coarse_weights, INTERVALS + 1);
    return (panel){from, to, log_unit, fine, fabs(fine - coarse)};
}

/* Adds panels from the anchor towards `end`, until the integrand is negligible and still falling. */
static int lay_panels(const integrand *f, double anchor, double end, panel *panels, int count)
{
    if (anchor == end) return count;
    double near = anchor, near_value, highest = log_values(f, &anchor, &near_value, 1);
    for (int rung = 0; rung < RUNGS && near != end; rung++) {
        double reach = ldexp(1, 2 * rung), far_value;
        double far = end > anchor ? fmin(anchor + reach, end) : fmax(anchor - reach, end);
        if (rung || far != end) log_values(f, &far, &far_value, 1);
        else far_value = highest;
        /* Where a light tail ends early in a panel, the rest would only be cut away piece by piece. */
        for (int cut = 0; cut < 2 && far_value < highest - 2 * NEGLIGIBLE; cut++) {
            double nearer = (near + far) / 2, value;
            if (!(log_values(f, &nearer, &value, 1) < highest - NEGLIGIBLE && value < near_value)) break;
            far = nearer, far_value = value;
        }
        panels[count++] = measure(f, fmin(near, far), fmax(near, far));
        highest = fmax(highest, panels[count - 1].log_unit);
        if (!(far_value > highest - NEGLIGIBLE || far_value > near_value)) break;
        near = far, near_value = far_value;
    }
    return count;
}

/* The log of the sum of the panels' areas, with its relative error and the panel with the most */
static double total(const lf_panels *laid, double *error, int *worst)
{
    double log_unit = -INFINITY, area = 0, worst_error = -1;
    const panel *panels = laid->each;
    *error = 0, *worst = 0;
    for (int i = 0; i < laid->count; i++) log_unit = fmax(log_unit, panels[i].log_unit);
    for (int i = 0; i < laid->count; i++) {
        double unit = panels[i].log_unit == log_unit ? 1 : exp(panels[i].log_unit - log_unit);
        area += unit * panels[i].area;
        *error += unit * panels[i].error;
        if (unit * panels[i].error > worst_error) worst_error = unit * panels[i].error, *worst = i;
    }
    *error /= area;
    return log_unit + log(area);
}

double lf_lay_integral(const lf_kernel *kernel, const double *params, int what, double order,
                       double log_from, double log_to, double log_anchor, lf_panels *laid)
{
    integrand f = {kernel, params, what, order};
    panel *panels = laid->each;
    laid->count = 0;
    if (!(log_from < log_to)) return -INFINITY;
    double anchor = lf_clamp(log_anchor, log_from, log_to), error;
    laid->count = lay_panels(&f, anchor, log_to, panels, lay_panels(&f, anchor, log_from, panels, 0));
    for (int worst;;) {
        double log_area = total(laid, &error, &worst);
        /* An error that so many panels have not brought down is noise in the integrand. */
        double tolerance = laid->count > PATIENCE ? TOLERANCE * exp(0.15 * (laid->count - PATIENCE)) : TOLERANCE;
        if (!(error > tolerance) || laid->count == LF_MOST_PANELS) return log_area;
        panel old = panels[worst];
        double cut = (old.from + old.to) / 2;
        panels[worst] = measure(&f, old.from, cut);
        panels[laid->count++] = measure(&f, cut, old.to);
    }
}

double lf_integral_again(const lf_kernel *kernel, const double *params, int what, double order, lf_panels *laid)
{
    integrand f = {kernel, params, what, order};
    double error;
    int worst;
    for (panel *p = laid->each; p < laid->each + laid->count; p++) *p = measure(&f, p->from, p->to);
    return total(laid, &error, &worst);
}

double lf_log_integral(const lf_kernel *kernel, const double *params, int what, double order,
                       double log_from, double log_to, double log_anchor)
{
    lf_panels laid;
    return lf_lay_integral(kernel, params, what, order, log_from, log_to, log_anchor, &laid);
}

/* Where tails are costly, this is the mean above the amount less the part under it. That needs a
 * density with one mode, in which nothing can hide, and a tail wide enough not to cancel. */
double lf_log_excess(const lf_kernel *kernel, const double *params, double log_from, int by_density)
{
    if (by_density) {
        double under, above = lf_log_integral(kernel, params, LF_LOGPDF, 2, log_from, INFINITY, log_from);
        log_values(&(integrand){kernel, params, LF_LOGSF, 1}, &log_from, &under, 1);
        if (under - above < LF_WIDE_TAIL) return above + log(-expm1(under - above));
    }
    return lf_log_integral(kernel, params, LF_LOGSF, 1, log_from, INFINITY, log_from);
}
