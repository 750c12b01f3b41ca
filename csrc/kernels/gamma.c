/* The transformed gamma family and its inverse.
 *
 * With z = sign * tau * log(x / scale), e^z is Gamma(alpha). With d = z - log alpha,
 *     log f = log tau - log x + gamma_peak(alpha) - alpha (e^d - 1 - d),
 * which does not cancel at large alpha.
 *
 * Options: the sign, and the places of alpha and tau among the parameters (-1 where fixed at 1).
 * The scale is the last parameter.
 */
#include "kernels.h"

typedef struct { int alpha_at, tau_at; double sign, alpha, tau, scale; } member;

static member member_of(const lf_kernel *kernel, const double *params)
{
    int alpha_at = (int)kernel->options[1], tau_at = (int)kernel->options[2];
    return (member){alpha_at, tau_at, kernel->options[0], alpha_at < 0 ? 1 : params[alpha_at],
                    tau_at < 0 ? 1 : params[tau_at], params[kernel->n_params - 1]};
}

static void density(const lf_math *math, const member *m, const lf_request *r,
                    const double *restrict z, double *restrict d_z, double *restrict d_alpha)
{
    double alpha = m->alpha, log_alpha = log(alpha), base = log(m->tau) + math->gamma_peak(alpha);
    EACH(i, r) d_alpha[i] = z[i] - log_alpha;
    math->expm1(d_alpha, d_z, r->n);
    EACH(i, r) r->value[i] = base - r->logx[i] - alpha * (d_z[i] - d_alpha[i]);
    if (!r->gradient) return;
    double slope = m->alpha_at < 0 ? 0 : math->gamma_peak_slope(alpha);
    EACH(i, r) d_z[i] *= -alpha, d_alpha[i] += slope;
}

static void exponential_tail(const lf_math *math, int upper, const lf_request *r, const double *z,
                             double *d_z)
{
    math->exp(z, d_z, r->n);
    EACH(i, r) r->value[i] = d_z[i] = -d_z[i];
    if (upper) return;
    math->log1mexp(r->value, r->value, r->n);
    EACH(i, r) if (z[i] < LOG_TINY) r->value[i] = z[i];
    if (!r->gradient) return;
    EACH(i, r) d_z[i] += z[i] - r->value[i];
    math->exp(d_z, d_z, r->n);
}

static void evaluate(const lf_kernel *kernel, const double *params, const lf_request *r)
{
    member m = member_of(kernel, params);
    double z[LF_BLOCK], d_z[LF_BLOCK], unused[LF_BLOCK];
    double *d_alpha = r->gradient && m.alpha_at >= 0 ? lf_row(r, m.alpha_at) : unused;
    double power = m.sign * m.tau, log_scale = log(m.scale);
    int upper = (r->what == LF_LOGSF) == (m.sign > 0);
    if (r->n <= 0) return;
    EACH(i, r) z[i] = power * (r->logx[i] - log_scale);

    if (r->what == LF_LOGPDF) density(kernel->math, &m, r, z, d_z, d_alpha);
    else if (m.alpha_at < 0) exponential_tail(kernel->math, upper, r, z, d_z);
    else kernel->math->gamma_tail(m.alpha, z, upper, r->value, r->gradient ? d_z : NULL, d_alpha, r->n);
    if (!r->gradient) return;

    double *d_scale = lf_row(r, kernel->n_params - 1), per_scale = -power / m.scale;
    EACH(i, r) d_scale[i] = per_scale * d_z[i];
    if (m.tau_at < 0) return;
    double *d_tau = lf_row(r, m.tau_at), jacobian = r->what == LF_LOGPDF, per_tau = 1 / m.tau;
    EACH(i, r) d_tau[i] = (jacobian + d_z[i] * z[i]) * per_tau;
}

static int quantile(const lf_kernel *kernel, const double *params, const double *log_cdf,
                    const double *log_sf, double *logx, ptrdiff_t n)
{
    member m = member_of(kernel, params);
    const double *lower = m.sign > 0 ? log_cdf : log_sf, *upper = m.sign > 0 ? log_sf : log_cdf;
    double log_scale = log(m.scale), log_factorial = kernel->math->log_gamma_rise(1, m.alpha);
    int exact = m.alpha == 1;
    for (ptrdiff_t i = 0; i < n; i++) logx[i] = exact ? -upper[i] : m.alpha - upper[i];
    kernel->math->log(logx, logx, n);
    for (ptrdiff_t i = 0; i < n; i++) {
        int leading_term = exact ? lower[i] < LOG_TINY : m.alpha < 5 && lower[i] < upper[i];
        double z = leading_term ? (lower[i] + log_factorial) / m.alpha : logx[i];
        logx[i] = log_scale + z / (m.sign * m.tau);
    }
    return exact;
}

const lf_definition lf_gamma_family = {LF_ABI, LF_BLOCK, evaluate, quantile, NULL};
