/* For kernels that sum a tail over components or nodes. The log of a sum near 1 is accurate only as
 * the complement of the other tail, so such points are asked for again that way. */
#ifndef LF_NEAR_ONE_H
#define LF_NEAR_ONE_H

#include <stdlib.h>

#include "kernels.h"

#define NEAR_ONE -1e-2 /* in logs */

typedef void (*summation)(const lf_kernel *kernel, const double *params, const lf_request *request);

static inline void evaluate_by_sums(summation sum, const lf_kernel *kernel, const double *params,
                                    const lf_request *r)
{
    ptrdiff_t count = 0, k = 0;
    int rows = r->gradient ? kernel->n_params : 0;
    sum(kernel, params, r);
    if (r->what != LF_LOGPDF) EACH(i, r) count += r->value[i] > NEAR_ONE;
    double *x = count ? calloc((size_t)((4 + rows) * count), sizeof *x) : NULL;
    if (!x) return;
    double *logx = x + count, *exposure = r->exposure ? x + 2 * count : NULL;
    lf_request other = {other_tail(r->what), count, x, logx, exposure, x + 3 * count,
                        rows ? x + 4 * count : NULL, count};
    EACH(i, r) {
        if (!(r->value[i] > NEAR_ONE)) continue;
        if (exposure) exposure[k] = r->exposure[i];
        x[k] = r->x[i], logx[k++] = r->logx[i];
    }
    sum(kernel, params, &other);
    kernel->math->complement(kernel, &other);
    k = 0;
    EACH(i, r) {
        if (!(r->value[i] > NEAR_ONE)) continue;
        for (int j = 0; j < rows; j++) lf_row(r, j)[i] = lf_row(&other, j)[k];
        r->value[i] = other.value[k++];
    }
    free(x);
}

#endif
