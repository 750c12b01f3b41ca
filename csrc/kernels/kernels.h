/* The built-in kernels. Like a stranger's, they use nothing but lossframe.h. */
#ifndef LF_KERNELS_H
#define LF_KERNELS_H

#include "lossframe.h"

#ifdef _MSC_VER
#define restrict __restrict
#endif

#define HALF_LOG_2PI 0.9189385332046727

/* Below this log probability, p and -log(1 - p) are the same double. A tail that is found as the
 * complement of the other switches to its own leading term here, long before it could underflow. */
#define LOG_TINY -100.0

#define EACH(i, request) for (ptrdiff_t i = 0, i##_end = (request)->n; i < i##_end; i++)

static inline int other_tail(int what) { return what == LF_LOGSF ? LF_LOGCDF : LF_LOGSF; }

/* Fills one point of an answer with a constant. */
static inline void set_constant(const lf_kernel *kernel, const lf_request *request, ptrdiff_t i,
                                double value)
{
    request->value[i] = value;
    for (int j = 0; request->gradient && j < kernel->n_params; j++) lf_row(request, j)[i] = 0;
}

static inline double below_support(int what) { return what == LF_LOGSF ? 0 : -INFINITY; }
static inline double above_support(int what) { return what == LF_LOGCDF ? 0 : -INFINITY; }

/* One point of another kernel; `gradient` may be NULL. */
static inline double evaluate_one(const lf_kernel *kernel, const double *params, int what, double x,
                                  double logx, double *gradient)
{
    double value;
    kernel->math->evaluate(kernel, params, &(lf_request){what, 1, &x, &logx, NULL, &value, gradient, 1});
    return value;
}

/* The request with its gradient starting at the row of parameter `first`, for a part to fill. */
static inline lf_request for_part(const lf_request *request, int what, int first)
{
    lf_request part = *request;
    part.what = what;
    if (part.gradient) part.gradient = lf_row(request, first);
    return part;
}

#endif
