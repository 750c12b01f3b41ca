/* Checks of the C code that need no Python, so that they can run on any target or emulator. */
#ifndef LF_CHECKS_H
#define LF_CHECKS_H

#include "../core/core.h"

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

extern const lf_definition lf_gamma_family, lf_beta_family, lf_lognormal, lf_composite;

/* Counts a failure, and prints it, unless found is within `allowed` of expected. */
void expect(const char *subject, const char *what, double at, double found, double expected,
            double allowed);

static inline lf_kernel kernel_of(const lf_definition *definition, int n_params,
                                  const double *options, const lf_kernel *const *parts, int n_parts)
{
    return (lf_kernel){definition, &lf_maths, n_params, n_parts, parts, options, NULL};
}

static inline double value_at(const lf_kernel *kernel, const double *params, int what, double x,
                              double *gradient)
{
    double value;
    lf_evaluate(kernel, params, &(lf_request){what, 1, &x, NULL, NULL, &value, gradient, 1});
    return value;
}

void check_maths(void);
void check_kernels(void);
void check_fits(void);

#endif
