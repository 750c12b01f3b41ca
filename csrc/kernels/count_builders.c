/* Counts made from other families: amounts rounded down, and counts whose zeros are changed.
 *
 * Each is a few sums and differences of its part's probabilities, taken in logs and from the tail
 * in which they do not cancel.
 */
#include <stdlib.h>

#include "kernels.h"

/* A log probability with its gradient, of which the first `m` places are used */
typedef struct { int m; double log, d[LF_MAX_PARAMS]; } chance;

static void set(chance *c, int m, double value)
{
    c->m = m, c->log = value;
    for (int j = 0; j < m; j++) c->d[j] = 0;
}

static void multiply(chance *c, const chance *by, double power)
{
    c->log += power * by->log;
    for (int j = 0; j < c->m; j++) c->d[j] += power * by->d[j];
}

/* Adds (sign 1) or takes away (-1) another probability. */
static void combine(chance *c, const chance *other, int sign)
{
    if (other->log == -INFINITY) return;
    if (sign > 0 && other->log > c->log) {
        chance smaller = *c;
        *c = *other;
        combine(c, &smaller, 1);
        return;
    }
    double gap = other->log - c->log, share = sign * exp(gap);
    if (sign < 0 && gap >= 0) {
        set(c, c->m, -INFINITY);
        return;
    }
    double whole = share < -0.5 ? -expm1(gap) : 1 + share;
    c->log += share < -0.5 ? log(whole) : log1p(share);
    for (int j = 0; share != 0 && j < c->m; j++) c->d[j] = (c->d[j] + share * other->d[j]) / whole;
}

static void complement(chance *c)
{
    chance part = *c;
    set(c, c->m, 0);
    combine(c, &part, -1);
}

/* Room for `count` answers of the part, and for points to ask at. NULL, and NaN answers, if none. */
static double *room(const lf_kernel *kernel, const lf_request *r, int count, int usable)
{
    size_t rows = (size_t)(count * (r->gradient ? kernel->n_params + 1 : 1) + 1);
    double *space = usable && r->n > 0 ? malloc(rows * (size_t)r->n * sizeof *space) : NULL;
    if (!space) EACH(i, r) set_constant(kernel, r, i, NAN);
    return space;
}

/* The part's answer at x, kept in the room's place number `slot` */
static lf_request ask(const lf_kernel *kernel, const double *params, const lf_request *r, int what,
                      const double *x, ptrdiff_t n, double *space, int slot)
{
    double *value = space + (1 + slot * (r->gradient ? kernel->n_params + 1 : 1)) * r->n;
    lf_request part = {what, n, x, NULL, r->exposure, value, r->gradient ? value + n : NULL, n};
    kernel->math->evaluate(kernel->parts[0], params, &part);
    return part;
}

static void get(chance *c, const lf_kernel *kernel, const lf_request *part, ptrdiff_t i)
{
    set(c, part->gradient ? kernel->n_params : 0, part->value[i]);
    for (int j = 0; j < c->m && j < kernel->parts[0]->n_params && c->log > -INFINITY; j++)
        c->d[j] = lf_row(part, j)[i];
}

static void put(const lf_request *r, ptrdiff_t i, const chance *c)
{
    r->value[i] = c->log > 0 ? 0 : c->log;
    for (int j = 0; j < c->m; j++) lf_row(r, j)[i] = c->d[j];
}

/* Whether a step of 1 moves a tail too little for the difference to keep its digits. The density
 * is then so nearly flat over the step that Gauss's two-point rule is exact. */
static int is_too_fine(double x, double larger, double smaller)
{
    return x >= 256 && larger > -INFINITY && larger - smaller < fmin(-1e-3 * larger, 1e-2);
}

static void discretized(const lf_kernel *kernel, const double *params, const lf_request *r)
{
    double *x = room(kernel, r, r->what == LF_LOGPDF ? 6 : 0, !r->exposure);
    if (!x) return;
    EACH(i, r) x[i] = r->x[i] + 1;
    if (r->what != LF_LOGPDF) {
        lf_request part = *r;
        part.x = x, part.logx = NULL;
        kernel->math->evaluate(kernel->parts[0], params, &part);
        free(x);
        return;
    }
    lf_request sf_after = ask(kernel, params, r, LF_LOGSF, x, r->n, x, 0);
    lf_request cdf_after = ask(kernel, params, r, LF_LOGCDF, x, r->n, x, 1);
    EACH(i, r) x[i] = fmax(r->x[i], 1);
    lf_request sf = ask(kernel, params, r, LF_LOGSF, x, r->n, x, 2);
    lf_request cdf = ask(kernel, params, r, LF_LOGCDF, x, r->n, x, 3), nodes[2];
    int has_nodes = 0;
    EACH(i, r) {
        chance mass, other;
        int upper = r->x[i] > 0 && sf.value[i] < cdf_after.value[i];
        get(&mass, kernel, upper ? &sf : &cdf_after, i);
        get(&other, kernel, upper ? &sf_after : &cdf, i);
        if (is_too_fine(r->x[i], mass.log, other.log)) {
            for (; has_nodes < 2; has_nodes++) {
                EACH(k, r) x[k] = r->x[k] + (has_nodes ? 0.7886751345948129 : 0.2113248654051871);
                nodes[has_nodes] = ask(kernel, params, r, LF_LOGPDF, x, r->n, x, 4 + has_nodes);
            }
            get(&mass, kernel, nodes, i), get(&other, kernel, nodes + 1, i);
            combine(&mass, &other, 1);
            mass.log -= log(2);
        } else if (r->x[i] > 0) {
            combine(&mass, &other, -1);
        }
        put(r, i, &mass);
    }
    free(x);
}

const lf_definition lf_discretized = {LF_ABI, LF_BLOCK, discretized, NULL, NULL};

/* A zero with probability p0, and otherwise the part's count. Options: whether the part's own zeros
 * are removed first. The last parameter is p0, unless the part takes them all and p0 is 0. */
static void zeros(const lf_kernel *kernel, const double *params, const lf_request *r)
{
    int truncated = kernel->options[0] != 0, m = r->gradient ? kernel->n_params : 0;
    int has_p0 = kernel->n_params > kernel->parts[0]->n_params, mass = r->what == LF_LOGPDF;
    double p0 = has_p0 ? params[kernel->n_params - 1] : 0, origin = 0;
    double *space = room(kernel, r, 3, !(truncated && r->exposure));
    if (!space) return;
    chance zero, rest, none, some, c, upper;
    set(&zero, m, log(p0)), set(&rest, m, log1p(-p0)), set(&none, m, -INFINITY), set(&some, m, 0);
    if (m && has_p0) zero.d[m - 1] = 1 / p0, rest.d[m - 1] = -1 / (1 - p0);
    for (int tail = 0; truncated && tail < 2; tail++) {
        lf_request at_zero = ask(kernel, params, r, tail ? LF_LOGSF : LF_LOGCDF, &origin, 1, space, 2);
        get(tail ? &some : &none, kernel, &at_zero, 0);
    }
    lf_request own = ask(kernel, params, r, mass ? LF_LOGPDF : LF_LOGCDF, r->x, r->n, space, 0);
    lf_request sf = mass ? own : ask(kernel, params, r, LF_LOGSF, r->x, r->n, space, 1);
    EACH(i, r) {
        get(&c, kernel, &own, i);
        if (!mass) get(&upper, kernel, &sf, i);
        if (truncated && r->x[i] == 0) set(&c, m, -INFINITY);
        else if (!mass && none.log > some.log) c = some, combine(&c, &upper, -1);
        else if (!mass) combine(&c, &none, -1);
        multiply(&c, &some, -1), multiply(&c, &rest, 1);
        if (!mass || r->x[i] == 0) combine(&c, &zero, 1);
        if (!mass) {
            multiply(&upper, &some, -1), multiply(&upper, &rest, 1);
            int smaller = upper.log < c.log ? LF_LOGSF : LF_LOGCDF;
            if (smaller == LF_LOGSF) c = upper;
            if (smaller != r->what) complement(&c);
        }
        if (c.log == -INFINITY) set(&c, m, -INFINITY);
        put(r, i, &c);
    }
    free(space);
}

const lf_definition lf_zeros = {LF_ABI, LF_BLOCK, zeros, NULL, NULL};
