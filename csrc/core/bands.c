/* The log probability of a band (a, b], with its gradient, from any kernel.
 *
 *     Lobatto's four-point rule on the density, where the band is narrow and that is smooth in it;
 *     log S(a) + log(1 - S(b) / S(a))    otherwise;
 *     log F(b) + log(1 - F(a) / F(b))    where F(b) is small, and S may have lost it.
 *
 * The differences would cancel on a narrow band, and densities are often far cheaper than tails.
 */
#include <stdlib.h>

#include "core.h"

#define AT_ONCE 1024
#define SMALL_CDF 1e-3
#define NODES 4
/* The rule errs by under 1e-12 within these: the width over the start, and the first, second and
 * third differences of the log density. Its nodes include the edges, so no jump can hide. */
#define NARROW 0.03
#define MOST_RISE 0.1
#define MOST_BEND 1e-3
#define MOST_TWIST 1e-5
#define FEWEST_TO_INTERPOLATE 64

typedef struct {
    const lf_kernel *kernel;
    const double *params, *upper;
    const lf_request *out;       /* its x are the lower edges */
    double width;                /* of every band, where upper is NULL */
    double *x, *answers;         /* for NODES points a band */
    double *work;
    ptrdiff_t *chosen;
} bands;

static double upper_of(const bands *b, ptrdiff_t i)
{
    return b->upper ? b->upper[i] : b->out->x[i] + b->width;
}

static double width_of(const bands *b, ptrdiff_t i)
{
    return b->upper ? b->upper[i] - b->out->x[i] : b->width;
}

static lf_request ask(const bands *b, int what, ptrdiff_t n)
{
    lf_request r = {what, n, b->x, NULL, NULL, b->answers, b->out->gradient ? b->answers + n : NULL, n};
    if (n) lf_evaluate(b->kernel, b->params, &r);
    return r;
}

static void by_difference(const bands *b, int what, ptrdiff_t n)
{
    const lf_request *out = b->out;
    for (ptrdiff_t k = 0; k < n; k++) {
        ptrdiff_t i = b->chosen[k];
        b->x[n + k] = upper_of(b, i);
        b->x[k] = out->x[i] > 0 ? out->x[i] : b->x[n + k]; /* no kernel is asked about 0 */
    }
    lf_request r = ask(b, what, 2 * n);
    int rows = out->gradient ? b->kernel->n_params : 0;
    ptrdiff_t big = what == LF_LOGSF ? 0 : n, small = n - big;
    for (ptrdiff_t k = 0; k < n; k++) {
        ptrdiff_t i = b->chosen[k];
        if (!(out->x[i] > 0)) {
            r.value[k] = what == LF_LOGSF ? 0 : -INFINITY;
            for (int j = 0; j < rows; j++) lf_row(&r, j)[k] = 0;
        }
        double larger = r.value[big + k], gap = r.value[small + k] - larger;
        b->work[k] = larger == -INFINITY ? -INFINITY : gap > 0 ? 0 : gap;
    }
    lf_maths.log1mexp(b->work, b->x, n);
    for (ptrdiff_t k = 0; k < n; k++) out->value[b->chosen[k]] = r.value[big + k] + b->x[k];
    if (!rows) return;
    for (ptrdiff_t k = 0; k < n; k++) b->work[k] = -b->work[k];
    lf_maths.expm1(b->work, b->work, n);
    for (ptrdiff_t k = 0; k < n; k++) b->work[k] = 1 / b->work[k];
    for (int j = 0; j < rows; j++) {
        const double *of_big = lf_row(&r, j) + big, *of_small = lf_row(&r, j) + small;
        double *row = lf_row(out, j);
        for (ptrdiff_t k = 0; k < n; k++)
            row[b->chosen[k]] = of_big[k] + (b->work[k] == 0 ? 0 : b->work[k] * (of_big[k] - of_small[k]));
    }
}

/* Leaves NaN where it cannot vouch for an answer. */
static void by_quadrature(const bands *b, ptrdiff_t n)
{
    static const double nodes[NODES] = {0, 0.27639320225002103, 0.72360679774997897, 1};
    static const double weights[NODES] = {1.0 / 12, 5.0 / 12, 5.0 / 12, 1.0 / 12};
    const lf_request *out = b->out;
    for (ptrdiff_t k = 0; k < n; k++)
        for (int q = 0; q < NODES; q++)
            b->x[NODES * k + q] = out->x[b->chosen[k]] + nodes[q] * width_of(b, b->chosen[k]);
    lf_request r = ask(b, LF_LOGPDF, NODES * n);
    double *share = b->x;
    for (ptrdiff_t k = 0; k < NODES * n; k++) share[k] = r.value[k] - r.value[k - k % NODES];
    lf_maths.exp(share, share, NODES * n);
    for (ptrdiff_t k = 0; k < n; k++, share += NODES) {
        ptrdiff_t i = b->chosen[k];
        const double *at = r.value + NODES * k;
        double rise = at[3] - at[0], bend = (at[0] - at[1]) + (at[3] - at[2]), total = 0;
        double twist = (at[2] - at[1]) - rise * (nodes[2] - nodes[1]);
        if (!(fabs(rise) < MOST_RISE && fabs(bend) < MOST_BEND && fabs(twist) < MOST_TWIST)) continue;
        for (int q = 0; q < NODES; q++) total += share[q] *= weights[q];
        out->value[i] = at[0] + log(total * width_of(b, i));
        for (int j = 0; out->gradient && j < b->kernel->n_params; j++) {
            double sum = 0;
            for (int q = 0; q < NODES; q++) sum += share[q] * lf_row(&r, j)[NODES * k + q];
            lf_row(out, j)[i] = sum / total;
        }
    }
}

static void answer(const bands *b)
{
    const lf_request *out = b->out;
    ptrdiff_t count = 0, left = 0;
    for (ptrdiff_t i = 0; i < out->n; i++) {
        out->value[i] = NAN;
        if (width_of(b, i) < NARROW * out->x[i]) b->chosen[count++] = i;
    }
    by_quadrature(b, count);
    for (ptrdiff_t i = 0; i < out->n; i++)
        if (isnan(out->value[i])) b->chosen[left++] = i;
    by_difference(b, LF_LOGSF, left);
    count = 0;
    for (ptrdiff_t k = 0; k < left; k++)
        if (b->answers[left + k] > -SMALL_CDF) b->chosen[count++] = b->chosen[k];
    by_difference(b, LF_LOGCDF, count);
}

static void evaluate_directly(const lf_kernel *kernel, const double *params,
                              const lf_request *request, const double *upper, double width)
{
    size_t most = (size_t)lf_least(request->n, AT_ONCE) + 1, rows = (size_t)kernel->n_params + 1;
    double *memory = malloc((1 + NODES + NODES * rows) * most * sizeof *memory);
    ptrdiff_t *chosen = malloc(most * sizeof *chosen);
    for (ptrdiff_t start = 0; memory && chosen && start < request->n; start += AT_ONCE) {
        lf_request part = lf_slice(request, start, lf_least(AT_ONCE, request->n - start));
        bands b = {kernel, params, upper ? upper + start : NULL, &part, width, memory + most,
                   memory + (1 + NODES) * most, memory, chosen};
        answer(&b);
    }
    for (ptrdiff_t i = 0; !(memory && chosen) && i < request->n; i++) request->value[i] = NAN;
    free(memory), free(chosen);
}

void lf_evaluate_bands(const lf_kernel *kernel, const double *params, const lf_request *request,
                       const double *upper)
{
    evaluate_directly(kernel, params, request, upper, 0);
}

static void of_one_width(const lf_kernel *kernel, const double *params, const lf_request *request)
{
    evaluate_directly(kernel->parts[0], params, request, NULL, kernel->options[0]);
}

/* Among bands of one width, as rounding makes, the answer is a smooth function of the lower edge.
 * So it can pose as a density, and be interpolated like one. */
void lf_evaluate_sorted_bands(const lf_kernel *kernel, const double *params,
                              const lf_request *request, const double *upper)
{
    static const lf_definition even = {LF_ABI, LF_BATCH, of_one_width, NULL, NULL};
    if (request->n < FEWEST_TO_INTERPOLATE) {
        lf_evaluate_bands(kernel, params, request, upper);
        return;
    }
    double width = upper[0] - request->x[0];
    ptrdiff_t same = 0, half = request->n / 2;
    while (same < request->n && fabs(upper[same] - request->x[same] - width) < 1e-15 * upper[same]) same++;
    if (same == request->n && request->x[0] > 0) {
        lf_kernel posing = {&even, kernel->math, kernel->n_params, 1, &kernel, &width, NULL};
        lf_request densities = *request;
        densities.what = LF_LOGPDF, densities.logx = NULL;
        lf_evaluate_sorted(&posing, params, &densities);
        return;
    }
    lf_request first = lf_slice(request, 0, half), second = lf_slice(request, half, request->n - half);
    lf_evaluate_sorted_bands(kernel, params, &first, upper);
    lf_evaluate_sorted_bands(kernel, params, &second, upper + half);
}
