/* The gamma function and its relatives, for positive arguments.
 *
 * Fits run shapes out to 1e7 and down to 1e-7, where a plain difference of two log-gammas is all
 * rounding error, so differences have formulas of their own. Each recurs up to STIRLING_FROM and
 * then uses Stirling's series. libm's lgamma is avoided because it writes a global.
 */
#include "core.h"

#define STIRLING_FROM 10.0
#define STIRLING_TERMS 8

/* B(2k) / (2k (2k - 1)); the next term is 2e-18 at STIRLING_FROM */
static const double stirling[STIRLING_TERMS] = {
    1.0 / 12,   -1.0 / 360,        1.0 / 1260, -1.0 / 1680,
    1.0 / 1188, -691.0 / 360360.0, 1.0 / 156,  -3617.0 / 122400.0,
};

static double stirling_rest(double a)
{
    double w = 1 / (a * a), sum = 0;
    for (int k = STIRLING_TERMS - 1; k >= 0; k--) sum = sum * w + stirling[k];
    return sum / a;
}

static double stirling_rest_slope(double a)
{
    double w = 1 / (a * a), sum = 0;
    for (int k = STIRLING_TERMS - 1; k >= 0; k--) sum = sum * w - (2 * k + 1) * stirling[k];
    return sum * w;
}

/* stirling_rest(a + by) - stirling_rest(a), or the same of its slope, with `by` factored out */
static double stirling_rest_rise(double a, double by, int slope)
{
    double u = 1 / a, v = 1 / (a + by), v_power = v, sum = 0;
    double quotient = 1; /* (u^m - v^m) / (u - v) */
    for (int m = 1; m <= 2 * STIRLING_TERMS; m++) {
        if (m % 2 != slope) sum += stirling[(m - 1) / 2] * (slope ? 1 - m : 1) * quotient;
        quotient = quotient * u + v_power;
        v_power *= v;
    }
    return -by * v * u * sum;
}

double lf_log_gamma(double a)
{
    double product = 1;
    if (!(a > 0)) return NAN;
    for (; a < STIRLING_FROM; a += 1) product *= a;
    return (a - 0.5) * log(a) - a + LF_HALF_LOG_2PI + stirling_rest(a) - log(product);
}

double lf_digamma(double a)
{
    double sum = 0;
    if (!(a > 0)) return NAN;
    for (; a < STIRLING_FROM; a += 1) sum += 1 / a;
    return log(a) - 0.5 / a + stirling_rest_slope(a) - sum;
}

double lf_log_gamma_rise(double a, double by)
{
    double product_less_one = 0;
    if (!(a > 0)) return NAN;
    if (by > 1e15 * a) return lf_log_gamma(a + by) - lf_log_gamma(a);
    for (; a < STIRLING_FROM; a += 1) product_less_one += (1 + product_less_one) * (by / a);
    return (a - 0.5) * log1p(by / a) + by * (log(a + by) - 1) + stirling_rest_rise(a, by, 0) -
           log1p(product_less_one);
}

double lf_digamma_rise(double a, double by)
{
    double sum = 0;
    if (!(a > 0)) return NAN;
    for (; a < STIRLING_FROM; a += 1) sum += by / (a * (a + by));
    return sum + log1p(by / a) + 0.5 * by / (a * (a + by)) + stirling_rest_rise(a, by, 1);
}

double lf_log_beta(double a, double b)
{
    double small = a < b ? a : b, large = a < b ? b : a;
    if (small == 1) return -log(large);
    if (large == 1) return -log(small);
    if (small < STIRLING_FROM) return lf_log_gamma(small) - lf_log_gamma_rise(large, small);
    return lf_gamma_peak(a + b) - lf_gamma_peak(a) - lf_gamma_peak(b) - a * log1p(b / a) -
           b * log1p(a / b);
}

double lf_gamma_peak(double a)
{
    if (a == 1) return -1;
    if (a < STIRLING_FROM) return a * log(a) - a - lf_log_gamma(a);
    return 0.5 * log(a) - LF_HALF_LOG_2PI - stirling_rest(a);
}

double lf_gamma_peak_slope(double a)
{
    return a < STIRLING_FROM ? log(a) - lf_digamma(a) : 0.5 / a - stirling_rest_slope(a);
}
