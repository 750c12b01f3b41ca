/* Amounts whose power or logarithm follows another family. Densities carry the Jacobian.
 *
 * Option: the power, with 0 for the logarithm, which leaves no mass at or below 1.
 */
#include <stdlib.h>

#include "kernels.h"

static void evaluate(const lf_kernel *kernel, const double *params, const lf_request *r)
{
    double power = kernel->options[0], *y = malloc((size_t)(2 * r->n) * sizeof *y);
    if (!y) {
        EACH(i, r) set_constant(kernel, r, i, NAN);
        return;
    }
    double *logy = y + r->n, base = power ? log(power) : 0;
    if (power) {
        EACH(i, r) logy[i] = power * r->logx[i];
        kernel->math->exp(logy, y, r->n);
    } else {
        EACH(i, r) y[i] = r->logx[i] > 0 ? r->logx[i] : 1;
        kernel->math->log(y, logy, r->n);
    }
    lf_request inner = *r;
    inner.x = y, inner.logx = logy;
    kernel->math->evaluate(kernel->parts[0], params, &inner);
    if (r->what == LF_LOGPDF) EACH(i, r) r->value[i] += base + (power - 1) * r->logx[i];
    if (!power) EACH(i, r) if (r->logx[i] <= 0) set_constant(kernel, r, i, below_support(r->what));
    free(y);
}

static int quantile(const lf_kernel *kernel, const double *params, const double *log_cdf,
                    const double *log_sf, double *logx, ptrdiff_t n)
{
    double power = kernel->options[0];
    kernel->math->quantile(kernel->parts[0], params, log_cdf, log_sf, logx, n);
    if (!power) kernel->math->exp(logx, logx, n);
    for (ptrdiff_t i = 0; power && i < n; i++) logx[i] /= power;
    return 1;
}

const lf_definition lf_transform = {LF_ABI, LF_BATCH, evaluate, quantile, NULL};
