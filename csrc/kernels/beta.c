/* The transformed beta family.
 *
 * With z = gamma * log(x / scale), p = logistic(z) is Beta(tau, alpha), and with q = 1 - p,
 *     log f = log gamma - log x - log B(alpha, tau) + tau log p + alpha log q.
 * Where tau is fixed at 1, S = q^alpha; where alpha is, F = p^tau.
 *
 * Options: the places of alpha, gamma and tau among the parameters (-1 where fixed at 1). Two
 * may share a place. The scale is the last parameter.
 */
#include "kernels.h"

enum { ALPHA, GAMMA, TAU, SHAPES };

typedef struct { int at[SHAPES]; double alpha, gamma, tau, scale; } member;

typedef struct {
    double z[LF_BLOCK], d_z[LF_BLOCK], spare[LF_BLOCK];
    double *d_alpha, *d_tau; /* these hold log q and log p on the way */
} workspace;

static member member_of(const lf_kernel *kernel, const double *params)
{
    int a = (int)kernel->options[ALPHA], g = (int)kernel->options[GAMMA], t = (int)kernel->options[TAU];
    return (member){{a, g, t}, a < 0 ? 1 : params[a], g < 0 ? 1 : params[g], t < 0 ? 1 : params[t],
                    params[kernel->n_params - 1]};
}

static void density(const lf_math *math, const member *m, const lf_request *r, workspace *w)
{
    double alpha = m->alpha, tau = m->tau, base = log(m->gamma) - math->log_beta(alpha, tau);
    double *restrict log_p = w->d_tau, *restrict log_q = w->d_alpha, *restrict value = r->value;
    math->logistic(w->z, log_p, log_q, w->d_z, w->spare, r->n);
    EACH(i, r) value[i] = base - r->logx[i] + tau * log_p[i] + alpha * log_q[i];
    if (!r->gradient) return;
    EACH(i, r) w->d_z[i] = tau * w->spare[i] - alpha * w->d_z[i];
    if (m->at[ALPHA] >= 0) {
        double rise = tau == 1 ? 1 / alpha : math->digamma_rise(alpha, tau);
        EACH(i, r) log_q[i] += rise;
    }
    if (m->at[TAU] >= 0) {
        double rise = alpha == 1 ? 1 / tau : math->digamma_rise(tau, alpha);
        EACH(i, r) log_p[i] += rise;
    }
}

/* The tail that is a power of q (side 1) or of p (side -1), or its complement */
static void power_tail(const lf_math *math, double power, double side, int complement,
                       const lf_request *r, workspace *w)
{
    double *d_power = side > 0 ? w->d_alpha : w->d_tau;
    math->logistic(w->z, w->d_tau, w->d_alpha, side > 0 ? w->d_z : w->spare,
                   side > 0 ? w->spare : w->d_z, r->n);
    EACH(i, r) r->value[i] = power * d_power[i];
    if (r->gradient) EACH(i, r) w->d_z[i] *= -side * power;
    if (!complement) return;
    if (r->gradient) {
        EACH(i, r) w->spare[i] = -r->value[i];
        math->expm1(w->spare, w->spare, r->n);
        EACH(i, r) w->d_z[i] /= -w->spare[i], d_power[i] /= -w->spare[i];
    }
    math->log1mexp(r->value, r->value, r->n);
    double log_power = log(power), tiny = LOG_TINY - fmax(log_power, 0);
    EACH(i, r) if (side * w->z[i] < tiny)
        r->value[i] = log_power + side * w->z[i], w->d_z[i] = side, d_power[i] = 1 / power;
}

static void evaluate(const lf_kernel *kernel, const double *params, const lf_request *r)
{
    member m = member_of(kernel, params);
    double unused[2][LF_BLOCK], log_scale = log(m.scale);
    workspace w;
    w.d_alpha = r->gradient && m.at[ALPHA] >= 0 ? lf_row(r, m.at[ALPHA]) : unused[0];
    w.d_tau = r->gradient && m.at[TAU] >= 0 ? lf_row(r, m.at[TAU]) : unused[1];
    if (r->n <= 0) return;
    EACH(i, r) w.z[i] = m.gamma * (r->logx[i] - log_scale);

    int upper = r->what == LF_LOGSF;
    if (r->what == LF_LOGPDF) density(kernel->math, &m, r, &w);
    else if (m.at[TAU] < 0) power_tail(kernel->math, m.alpha, 1, !upper, r, &w);
    else if (m.at[ALPHA] < 0) power_tail(kernel->math, m.tau, -1, upper, r, &w);
    else kernel->math->beta_tail(m.tau, m.alpha, w.z, upper, r->value, r->gradient ? w.d_z : NULL,
                                 w.d_tau, w.d_alpha, r->n);
    if (!r->gradient) return;

    double *d_scale = lf_row(r, kernel->n_params - 1), per_scale = -m.gamma / m.scale;
    EACH(i, r) d_scale[i] = per_scale * w.d_z[i];
    if (m.at[GAMMA] < 0) return;
    double *d_gamma = lf_row(r, m.at[GAMMA]), jacobian = r->what == LF_LOGPDF, per_gamma = 1 / m.gamma;
    if (m.at[GAMMA] == m.at[ALPHA] || m.at[GAMMA] == m.at[TAU])
        EACH(i, r) d_gamma[i] += (jacobian + w.d_z[i] * w.z[i]) * per_gamma;
    else
        EACH(i, r) d_gamma[i] = (jacobian + w.d_z[i] * w.z[i]) * per_gamma;
}

/* z with q^power equal to the tail */
static void invert_power(const lf_math *math, double power, const double *log_tail,
                         const double *log_other, double *z, ptrdiff_t n)
{
    double log_power = log(power);
    for (ptrdiff_t i = 0; i < n; i++) z[i] = log_tail[i] / power;
    math->log1mexp(z, z, n);
    for (ptrdiff_t i = 0; i < n; i++)
        z[i] = log_other[i] < LOG_TINY + fmin(log_power, 0) ? log_other[i] - log_power
                                                            : z[i] - log_tail[i] / power;
}

static int quantile(const lf_kernel *kernel, const double *params, const double *log_cdf,
                    const double *log_sf, double *logx, ptrdiff_t n)
{
    member m = member_of(kernel, params);
    double per_z = 1 / m.gamma, log_scale = log(m.scale);
    if (m.tau == 1) {
        invert_power(kernel->math, m.alpha, log_sf, log_cdf, logx, n);
    } else if (m.alpha == 1) {
        invert_power(kernel->math, m.tau, log_cdf, log_sf, logx, n);
        per_z = -per_z;
    } else {
        double mode = log(m.tau / m.alpha), spread = sqrt(1 / m.tau + 1 / m.alpha);
        for (ptrdiff_t i = 0; i < n; i++) logx[i] = mode + spread * (sqrt(-log_sf[i]) - sqrt(-log_cdf[i]));
    }
    for (ptrdiff_t i = 0; i < n; i++) logx[i] = log_scale + per_z * logx[i];
    return m.tau == 1 || m.alpha == 1;
}

const lf_definition lf_beta_family = {LF_ABI, LF_BLOCK, evaluate, quantile, NULL};
