/* The vector routines. vector.c includes this once for each instruction set, with TARGET set to
 * its function attribute and NAME(f) to the name of its copy of f. */

#define MAP(name, function)                                                                    \
    TARGET static void NAME(name)(const double *in, double *out, ptrdiff_t n)                  \
    {                                                                                          \
        for (ptrdiff_t i = 0; i < n; i++) out[i] = function(in[i]);                            \
    }
MAP(exp, fast_exp)
MAP(expm1, fast_expm1)
MAP(log, fast_log)
MAP(log1p, fast_log1p)
MAP(log1mexp, fast_log1mexp)
#undef MAP

/* Short loops, one after another, keep more of the long dependency chains in flight. */
TARGET static void NAME(logistic)(const double *restrict z, double *restrict log_p,
                                  double *restrict log_q, double *restrict p, double *restrict q,
                                  ptrdiff_t n)
{
    for (ptrdiff_t i = 0; i < n; i++) p[i] = fast_exp_below_one(-fabs(z[i]));
    for (ptrdiff_t i = 0; i < n; i++) log_p[i] = log1p_of_fraction(p[i]);
    for (ptrdiff_t i = 0; i < n; i++) {
        double larger = 1 / (1 + p[i]), smaller = p[i] * larger, shared = log_p[i], v = z[i];
        log_p[i] = (v < 0 ? v : 0) - shared;
        log_q[i] = (v < 0 ? 0 : -v) - shared;
        p[i] = v < 0 ? smaller : larger;
        q[i] = v < 0 ? larger : smaller;
    }
}

TARGET static void NAME(normal_tail)(const double *restrict z, double *restrict log_sf,
                                     double *restrict hazard, ptrdiff_t n)
{
    for (ptrdiff_t i = 0; i < n; i++) hazard[i] = mills_ratio(fabs(z[i]));
    for (ptrdiff_t i = 0; i < n; i++)
        log_sf[i] = fast_exp_below_one(-0.5 * z[i] * z[i] - LF_HALF_LOG_2PI);
    for (ptrdiff_t i = 0; i < n; i++) {
        double v = z[i], ratio = hazard[i], density = log_sf[i];
        double smaller = density * ratio, larger = 1 - smaller;
        double log_density = -0.5 * v * v - LF_HALF_LOG_2PI, lost = (1 - larger) - smaller;
        log_sf[i] = fast_log(v < 0 ? larger : ratio) + (v < 0 ? lost : log_density);
        hazard[i] = (v < 0 ? density : 1) / (v < 0 ? larger : ratio);
    }
}

/* Sixteen running sums vectorise without leave to reorder the additions. */
#define SUM_OF(term)                                                                           \
    do {                                                                                       \
        double lanes[16] = {0}, total = 0;                                                     \
        ptrdiff_t start = 0;                                                                   \
        for (; start + 16 <= n; start += 16)                                                   \
            for (ptrdiff_t lane = 0; lane < 16; lane++) {                                      \
                ptrdiff_t i = start + lane;                                                    \
                lanes[lane] += term;                                                           \
            }                                                                                  \
        for (ptrdiff_t i = start; i < n; i++) total += term;                                   \
        for (int lane = 0; start && lane < 4; lane++)                                          \
            total += (lanes[lane] + lanes[lane + 4]) + (lanes[lane + 8] + lanes[lane + 12]);   \
        return total;                                                                          \
    } while (0)

TARGET static double NAME(dot)(const double *values, const double *weights, ptrdiff_t n)
{
    if (weights) SUM_OF(values[i] * weights[i]);
    SUM_OF(values[i]);
}

TARGET static double NAME(absolute_dot)(const double *values, const double *weights, ptrdiff_t n)
{
    if (weights) SUM_OF(fabs(values[i]) * weights[i]);
    SUM_OF(fabs(values[i]));
}
#undef SUM_OF

/* Clenshaw's recurrence */
TARGET static void NAME(chebyshev)(const double *restrict terms, double centre,
                                   double inverse_radius, const double *restrict x,
                                   double *restrict out, ptrdiff_t n)
{
    for (ptrdiff_t i = 0; i < n; i++) {
        double s = (x[i] - centre) * inverse_radius, next = 0, last = 0;
        for (int k = LF_CHEBYSHEV_TERMS - 1; k > 0; k--) {
            double current = (terms[k] - last) + 2 * s * next;
            last = next, next = current;
        }
        out[i] = terms[0] + (s * next - last);
    }
}

/* The same with any number of terms, for at most LF_BLOCK points */
TARGET static void NAME(long_chebyshev)(const double *restrict terms, int count, double centre,
                                        double inverse_radius, const double *restrict x,
                                        double *restrict out, ptrdiff_t n)
{
    double twice[LF_BLOCK], last[LF_BLOCK];
    for (ptrdiff_t i = 0; i < n; i++) twice[i] = 2 * (x[i] - centre) * inverse_radius, out[i] = last[i] = 0;
    for (int k = count - 1; k > 0; k--)
        for (ptrdiff_t i = 0; i < n; i++) {
            double current = (terms[k] - last[i]) + twice[i] * out[i];
            last[i] = out[i], out[i] = current;
        }
    for (ptrdiff_t i = 0; i < n; i++) out[i] = terms[0] + (twice[i] / 2 * out[i] - last[i]);
}

static void NAME(install)(void)
{
    lf_maths.exp = NAME(exp);
    lf_maths.expm1 = NAME(expm1);
    lf_maths.log = NAME(log);
    lf_maths.log1p = NAME(log1p);
    lf_maths.log1mexp = NAME(log1mexp);
    lf_maths.logistic = NAME(logistic);
    lf_maths.normal_tail = NAME(normal_tail);
    lf_private_maths.dot = NAME(dot);
    lf_private_maths.absolute_dot = NAME(absolute_dot);
    lf_private_maths.chebyshev = NAME(chebyshev);
    lf_private_maths.long_chebyshev = NAME(long_chebyshev);
}

#undef TARGET
#undef NAME
