/* The one likelihood: a sum over the kinds of observation. */
#include "likelihood.h"

double lf_nll(const void *data, const double *params, double *gradient, double *rounding)
{
    const lf_likelihood *of = data;
    const lf_kernel *kernel = of->kernel;
    double nll = 0, size = 0;
    for (int j = 0; gradient && j < kernel->n_params; j++) gradient[j] = 0;
    for (const lf_term *term = of->terms; term < of->terms + of->n_terms; term++) {
        ptrdiff_t block = lf_least(kernel->definition->max_points, LF_BATCH);
        if (term->sorted || term->upper) block = LF_BATCH;
        for (ptrdiff_t start = 0; start < term->n; start += block) {
            ptrdiff_t n = lf_least(block, term->n - start);
            const double *weight = term->weight ? term->weight + start : NULL;
            lf_request request = {term->what, n, term->x + start,
                                  term->logx ? term->logx + start : NULL,
                                  term->exposure ? term->exposure + start : NULL,
                                  of->scratch, gradient ? of->scratch + n : NULL, n};
            if (term->upper)
                (term->sorted ? lf_evaluate_sorted_bands : lf_evaluate_bands)(kernel, params, &request,
                                                                              term->upper + start);
            else (term->sorted ? lf_evaluate_sorted : lf_evaluate)(kernel, params, &request);
            nll += term->sign * lf_private_maths.dot(request.value, weight, n);
            if (!isfinite(nll)) return *rounding = 0, INFINITY;
            /* Only terms of opposite sign can cancel. */
            if (term->sign > 0) size += 2 * lf_private_maths.absolute_dot(request.value, weight, n);
            for (int j = 0; gradient && j < kernel->n_params; j++)
                gradient[j] += term->sign * lf_private_maths.dot(lf_row(&request, j), weight, n);
        }
    }
    *rounding = 1e-15 * (size + fabs(nll) + of->n_claims);
    return nll;
}
