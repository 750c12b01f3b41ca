/* Vector maths and special functions, against the target's C library and closed forms. */
#include "checks.h"

#define POINTS 1003 /* no multiple of a vector's width */

static void compare(const char *name, lf_map ours, double (*theirs)(double), const double *x, int n)
{
    double found[POINTS];
    ours(x, found, n);
    for (int i = 0; i < n; i++)
        expect(name, "the value", x[i], found[i], theirs(x[i]), 2e-15 * fabs(theirs(x[i])) + 1e-323);
}

static double log1mexp(double v) { return v > -0.7 ? log(-expm1(v)) : log1p(-exp(v)); }

static void elementary(void)
{
    const double special[] = {0, -1, -2, INFINITY, -INFINITY, NAN, 709.7, 710, -745, -746, 5e-324};
    double wide[POINTS], sizes[POINTS], small[POINTS], negative[POINTS];
    for (int i = 0; i < POINTS; i++) {
        wide[i] = -700 + 1400.0 * i / POINTS;
        sizes[i] = exp(wide[i]);
        small[i] = (i % 2 ? -1 : 1) * exp(-0.04 * i - 0.01);
        negative[i] = -exp(6.5 - 0.05 * i);
    }
    const double *inputs[] = {wide, sizes, small, special};
    for (int k = 0; k < COUNT(inputs); k++) {
        int n = inputs[k] == special ? COUNT(special) : POINTS;
        compare("exp", lf_maths.exp, exp, inputs[k], n);
        compare("expm1", lf_maths.expm1, expm1, inputs[k], n);
        compare("log", lf_maths.log, log, inputs[k], n);
        compare("log1p", lf_maths.log1p, log1p, inputs[k], n);
    }
    compare("log1mexp", lf_maths.log1mexp, log1mexp, negative, POINTS);
}

static void close_to(const char *name, double at, double found, double expected)
{
    expect(name, "the value", at, found, expected, 1e-12 * fmax(fabs(expected), 1));
}

static void special_functions(void)
{
    for (double a = 1e-6; a < 1e9; a *= 1.7) {
        close_to("log_gamma", a, lf_maths.log_gamma(a), lgamma(a));
        close_to("digamma", a, lf_maths.digamma(a), lf_maths.digamma(a + 1) - 1 / a);
        close_to("log_beta", a, lf_maths.log_beta(a, 2), -log(a) - log1p(a));
    }
    close_to("digamma", 1, lf_maths.digamma(1), -0.5772156649015329);
    for (double z = -8; z < 26; z += 0.37) {
        double found, hazard, y = exp(z), p = 1 / (1 + exp(-z));
        lf_maths.normal_tail(&z, &found, &hazard, 1);
        close_to("normal_tail", z, found, log(erfc(z / sqrt(2)) / 2));
        lf_maths.gamma_tail(3, &z, 1, &found, NULL, NULL, 1);
        close_to("gamma_tail of shape 3", z, found, log1p(y + y * y / 2) - y);
        lf_maths.gamma_tail(0.5, &z, 0, &found, NULL, NULL, 1);
        close_to("gamma_tail of shape 1/2", z, found, log(erf(sqrt(y))));
        lf_maths.beta_tail(2.5, 2, &z, 0, &found, NULL, NULL, NULL, 1);
        close_to("beta_tail", z, found, 2.5 * log(p) + log1p(2.5 / (1 + y)));
    }
}

void check_maths(void)
{
    elementary();
    special_functions();
}
