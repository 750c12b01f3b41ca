/* Runs a kernel over any number of points. */
#include "core.h"

#define NODES LF_CHEBYSHEV_TERMS
#define FEWEST_TO_INTERPOLATE 32
/* Of the last two terms, relative to the values. The error is smaller still, and changes sign. */
#define VALUE_TOLERANCE 1e-12
#define GRADIENT_TOLERANCE 1e-9

static void evaluate_blocks(const lf_kernel *kernel, const double *params,
                            const lf_request *request, double *logx)
{
    ptrdiff_t block = lf_least(kernel->definition->max_points, LF_BATCH);
    for (ptrdiff_t start = 0; start < request->n; start += block) {
        lf_request part = lf_slice(request, start, lf_least(block, request->n - start));
        if (logx) lf_maths.log(part.x, logx, part.n), part.logx = logx;
        kernel->definition->evaluate(kernel, params, &part);
    }
}

/* Apart from lf_evaluate, so that nested kernels do not each put this buffer on the stack. */
#ifdef __GNUC__
__attribute__((noinline))
#endif
static void evaluate_with_logs(const lf_kernel *kernel, const double *params,
                               const lf_request *request)
{
    double logx[LF_BATCH];
    evaluate_blocks(kernel, params, request, logx);
}

void lf_evaluate(const lf_kernel *kernel, const double *params, const lf_request *request)
{
    if (request->logx) evaluate_blocks(kernel, params, request, NULL);
    else evaluate_with_logs(kernel, params, request);
}

void lf_complement(const lf_kernel *kernel, const lf_request *request)
{
    for (ptrdiff_t start = 0; request->gradient && start < request->n; start += LF_BLOCK) {
        lf_request part = lf_slice(request, start, lf_least(LF_BLOCK, request->n - start));
        double factor[LF_BLOCK];
        for (ptrdiff_t i = 0; i < part.n; i++) factor[i] = -part.value[i];
        lf_maths.expm1(factor, factor, part.n);
        for (ptrdiff_t i = 0; i < part.n; i++) factor[i] = -1 / factor[i];
        for (int j = 0; j < kernel->n_params; j++) {
            double *row = lf_row(&part, j);
            for (ptrdiff_t i = 0; i < part.n; i++) row[i] = factor[i] == 0 ? 0 : factor[i] * row[i];
        }
    }
    lf_maths.log1mexp(request->value, request->value, request->n);
}

/* cos(k pi / 11), the Chebyshev points that include both ends */
static const double cosines[NODES] = {
    1.0,                  0.9594929736144974,  0.8412535328311812,  0.6548607339452851,
    0.41541501300188644,  0.14231483827328514, -0.14231483827328514, -0.41541501300188644,
    -0.6548607339452851,  -0.8412535328311812, -0.9594929736144974, -1.0,
};

/* The Chebyshev terms of the values at the nodes, and whether the last of them have died out. */
static int fit_terms(const double *values, double tolerance, double *terms)
{
    const int degree = NODES - 1;
    double largest = 0, base = values[NODES / 2];
    for (int j = 0; j < NODES; j++) largest = fmax(largest, fabs(values[j]));
    for (int k = degree; k >= 0; k--) {
        double sum = 0;
        for (int j = 0; j < NODES; j++) {
            int angle = j * k % (2 * degree);
            sum += (j % degree ? 2 : 1) * (values[j] - base) *
                   cosines[angle <= degree ? angle : 2 * degree - angle];
        }
        terms[k] = sum / (k % degree ? degree : 2 * degree);
        if (k >= degree - 1 && !(fabs(terms[k]) <= tolerance * largest && isfinite(largest)))
            return 0;
    }
    terms[0] += base;
    return 1;
}

/* A narrow stretch is a polynomial in x, which spares the logarithms, and a wide one in log x. */
static int interpolate(const lf_kernel *kernel, const double *params, const lf_request *request)
{
    double first = request->x[0], last = request->x[request->n - 1];
    double x[NODES], values[(LF_MAX_PARAMS + 1) * NODES], terms[LF_MAX_PARAMS + 1][NODES];
    int rows = request->gradient ? kernel->n_params + 1 : 1, wide = last > 1.1 * first;
    /* The first bound keeps rounding in the nodes harmless; past the second no fit is exact. */
    if (!(last > first * (1 + 1e-9) && last < 8 * first)) return 0;
    double low = wide ? log(first) : first, high = wide ? log(last) : last;
    double centre = (low + high) / 2, radius = (high - low) / 2;
    for (int j = 0; j < NODES; j++) x[j] = centre + radius * cosines[j];
    if (wide) lf_maths.exp(x, x, NODES);
    x[0] = last, x[NODES - 1] = first;
    lf_request nodes = {request->what, NODES, x, NULL, NULL, values,
                        request->gradient ? values + NODES : NULL, NODES};
    lf_evaluate(kernel, params, &nodes);
    /* A tail's log is near 0 at one end, where its error must be small beside it. */
    if (request->what != LF_LOGPDF && !(fabs(values[0] + values[NODES - 1]) < 50 * fmin(-values[0], -values[NODES - 1])))
        return 0;
    for (int row = 0; row < rows; row++)
        if (!fit_terms(values + row * NODES, row ? GRADIENT_TOLERANCE : VALUE_TOLERANCE, terms[row]))
            return 0;
    for (ptrdiff_t start = 0; start < request->n; start += LF_BLOCK) {
        lf_request part = lf_slice(request, start, lf_least(LF_BLOCK, request->n - start));
        double logx[LF_BLOCK];
        if (wide) lf_maths.log(part.x, logx, part.n);
        for (int row = 0; row < rows; row++)
            lf_private_maths.chebyshev(terms[row], centre, 1 / radius, wide ? logx : part.x,
                                       row ? lf_row(&part, row - 1) : part.value, part.n);
    }
    return 1;
}

/* For ascending amounts. Where many lie close together, a polynomial through a few evaluations
 * gives them all to rounding error, so that slow kernels cost no more than fast ones. Stretches
 * where it does not, such as those around a kink, are halved until they are evaluated directly. */
void lf_evaluate_sorted(const lf_kernel *kernel, const double *params, const lf_request *request)
{
    if (request->n < FEWEST_TO_INTERPOLATE) {
        lf_evaluate(kernel, params, request);
    } else if (!interpolate(kernel, params, request)) {
        ptrdiff_t half = request->n / 2;
        lf_request lower = lf_slice(request, 0, half), upper = lf_slice(request, half, request->n - half);
        lf_evaluate_sorted(kernel, params, &lower);
        lf_evaluate_sorted(kernel, params, &upper);
    }
}
