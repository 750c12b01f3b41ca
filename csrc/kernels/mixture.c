/* Finite mixtures. Parameters: each component's in turn, then the weights of all but the last. */
#include "near_one.h"

static int weights_of(const lf_kernel *kernel, const double *params, double *weights)
{
    int last = kernel->n_parts - 1;
    weights[last] = 1;
    for (int c = 0; c < last; c++) weights[last] -= weights[c] = params[kernel->n_params - last + c];
    return weights[last] > 0;
}

/* `shares` has room for a row for each component, and one more. */
static void mix(const lf_kernel *kernel, const double *params, const double *weights,
                const lf_request *r, double *shares)
{
    int count = kernel->n_parts;
    ptrdiff_t n = r->n;
    double *restrict total = shares + count * n, *restrict largest = r->value;
    EACH(i, r) largest[i] = -1e300, total[i] = 0;
    for (int c = 0, first = 0; c < count; first += kernel->parts[c++]->n_params) {
        lf_request part = for_part(r, r->what, first);
        double *restrict share = part.value = shares + c * n, log_weight = log(weights[c]);
        kernel->math->evaluate(kernel->parts[c], params + first, &part);
        EACH(i, r) share[i] += log_weight, largest[i] = share[i] > largest[i] ? share[i] : largest[i];
    }
    for (int c = 0; c < count; c++) {
        double *share = shares + c * n;
        EACH(i, r) share[i] -= largest[i];
        kernel->math->exp(share, share, n);
        EACH(i, r) total[i] += share[i];
    }
    for (int c = 0, first = 0; r->gradient && c < count; first += kernel->parts[c++]->n_params) {
        double *share = shares + c * n;
        EACH(i, r) share[i] /= total[i];
        for (int k = 0; k < kernel->parts[c]->n_params; k++) {
            double *row = lf_row(r, first + k);
            EACH(i, r) row[i] = share[i] == 0 ? 0 : share[i] * row[i];
        }
    }
    for (int c = 0; r->gradient && c < count - 1; c++) {
        double *row = lf_row(r, kernel->n_params - (count - 1) + c);
        double per_own = 1 / weights[c], per_last = 1 / weights[count - 1];
        EACH(i, r) row[i] = shares[c * n + i] * per_own - shares[(count - 1) * n + i] * per_last;
    }
    kernel->math->log(total, total, n);
    EACH(i, r) largest[i] += total[i];
}

static void sum_components(const lf_kernel *kernel, const double *params, const lf_request *r)
{
    double weights[LF_MAX_PARAMS];
    double *shares = malloc((size_t)((kernel->n_parts + 1) * r->n) * sizeof *shares);
    if (shares && weights_of(kernel, params, weights)) mix(kernel, params, weights, r, shares);
    else EACH(i, r) set_constant(kernel, r, i, NAN);
    free(shares);
}

static void evaluate(const lf_kernel *kernel, const double *params, const lf_request *r)
{
    evaluate_by_sums(sum_components, kernel, params, r);
}

static int guess(const lf_kernel *kernel, const double *params, const double *log_cdf,
                 const double *log_sf, double *logx, ptrdiff_t n)
{
    kernel->math->quantile(kernel->parts[0], params, log_cdf, log_sf, logx, n);
    return 0;
}

const lf_definition lf_mixture = {LF_ABI, LF_BATCH, evaluate, guess, NULL};
