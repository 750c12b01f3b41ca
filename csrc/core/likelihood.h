/* The negative log-likelihood, as an objective for the optimiser. */
#ifndef LF_LIKELIHOOD_H
#define LF_LIKELIHOOD_H

#include "core.h"

/* One kind of observation, which adds sign * sum(weight * kernel value). */
typedef struct {
    int what;
    int sorted;
    double sign;
    ptrdiff_t n;
    const double *x, *logx, *weight, *exposure; /* all but x may be NULL */
    const double *upper;                        /* makes each point a band, whatever `what` is */
} lf_term;

typedef struct {
    const lf_kernel *kernel;
    const lf_term *terms;
    int n_terms;
    double n_claims;
    double *scratch; /* (n_params + 1) * LF_BATCH */
} lf_likelihood;

double lf_nll(const void *likelihood, const double *params, double *gradient, double *rounding);

#endif
