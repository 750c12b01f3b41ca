/* Logs of the incomplete gamma and beta ratios, with their derivatives in the shapes.
 *
 * SciPy has neither the logs nor the derivatives. One tail is summed, by a series or a continued
 * fraction in dual numbers, and the other is its complement. For a shape below 1 the summed tail
 * can be nearly 1, so there every term of its log is kept proportional to the shape.
 */
#include "core.h"

#define MOST_TERMS 100000
#define SETTLED 3e-16
#define SLOPE_SETTLED 1e-13

/* A value with its derivatives in the two shapes. Callers that pass a constant `slopes` of 0
 * never read the derivatives, and the compiler then drops their arithmetic. */
typedef struct { double v, a, b; } dual;

LF_INLINE dual plus(dual x, dual y) { return (dual){x.v + y.v, x.a + y.a, x.b + y.b}; }
LF_INLINE dual scaled(dual x, double c) { return (dual){c * x.v, c * x.a, c * x.b}; }
LF_INLINE dual shifted(dual x, double c) { return (dual){x.v + c, x.a, x.b}; }
LF_INLINE dual times(dual x, dual y)
{
    return (dual){x.v * y.v, x.a * y.v + x.v * y.a, x.b * y.v + x.v * y.b};
}
LF_INLINE dual inverse(dual x)
{
    double r = 1 / x.v;
    return (dual){r, -x.a * r * r, -x.b * r * r};
}
LF_INLINE int negligible(dual step, dual sum, int slopes)
{
    double slack = SLOPE_SETTLED * (fabs(sum.a) + fabs(sum.b)) + 1e-22 * fabs(sum.v);
    return !(fabs(step.v) > SETTLED * fabs(sum.v)) &&
           !(slopes && fabs(step.a) + fabs(step.b) > slack);
}

/* Steed's method for b0 + a1 / (b1 + a2 / (b2 + ...)) */
typedef struct { dual sum, step, ratio; } fraction;

LF_INLINE fraction begin(dual b0, dual a1, dual b1)
{
    dual ratio = inverse(b1), step = times(a1, ratio);
    return (fraction){plus(b0, step), step, ratio};
}

LF_INLINE void extend(fraction *f, dual a, dual b)
{
    dual carried = times(a, f->ratio);
    f->ratio = inverse(plus(b, carried));
    f->step = scaled(times(f->step, times(carried, f->ratio)), -1);
    f->sum = plus(f->sum, f->step);
}

/* The log of a tail, and the size of its derivative in z */
typedef struct { dual log; double rate; } tail;

LF_INLINE tail density_over(dual log_density, dual divisor)
{
    return (tail){{log_density.v - log(divisor.v), log_density.a - divisor.a / divisor.v,
                   log_density.b - divisor.b / divisor.v},
                  divisor.v};
}

LF_INLINE tail with_series(dual lead, dual series, double log_density, int slopes)
{
    double value = lead.v + log1p(series.v);
    return (tail){{value, lead.a + series.a / (1 + series.v), lead.b + series.b / (1 + series.v)},
                  slopes ? exp(log_density - value) : 0};
}

LF_INLINE tail other_tail(tail t, int slopes)
{
    double v = t.log.v, value = v > -LF_LN2 ? log(-expm1(v)) : log1p(-exp(v));
    double odds = slopes ? exp(v - value) : 0;
    if (odds == 0) return (tail){{value, 0, 0}, 0};
    return (tail){{value, -odds * t.log.a, -odds * t.log.b}, odds * t.rate};
}

/* Gamma */

typedef struct { double a, log_a, peak, peak_slope, log_factorial, digamma_next; } gamma_shape;

LF_INLINE dual gamma_upper_fraction(double a, double y, double excess, int slopes)
{
    fraction f = begin((dual){excess + 1, -1, 0}, (dual){a - 1, 1, 0}, (dual){excess + 3, -1, 0});
    for (double k = 2; k < MOST_TERMS && y < 1e18 && !negligible(f.step, f.sum, slopes); k++)
        extend(&f, (dual){k * (a - k), k, 0}, (dual){excess + 2 * k + 1, -1, 0});
    return f.sum;
}

/* Near the mean this takes some 14 a^(1/3) terms, where the power series takes 8 a^(1/2). */
LF_INLINE dual gamma_lower_fraction(double y, double excess, int slopes)
{
    fraction f = begin((dual){-excess, 1, 0}, (dual){y, 0, 0}, (dual){1 - excess, 1, 0});
    for (double k = 2; k < MOST_TERMS && !negligible(f.step, f.sum, slopes); k++)
        extend(&f, (dual){k * y, 0, 0}, (dual){k - excess, 1, 0});
    return f.sum;
}

LF_INLINE dual gamma_lower_series(double a, double y, int slopes)
{
    dual term = inverse((dual){a, 1, 0}), sum = term;
    for (double k = 1; !negligible(term, sum, slopes); k++) {
        term = times(term, scaled(inverse((dual){a + k, 1, 0}), y));
        sum = plus(sum, term);
    }
    return inverse(sum);
}

/* The sum over k >= 1 of c(k) a / (a + k), where c(k) = c(k - 1) (k tilt - pull) / k. It is the
 * series of the gamma ratio with tilt 0 and pull y, and of the beta with tilt x and pull b x. */
LF_INLINE dual small_shape_series(double a, double tilt, dual pull, int slopes)
{
    dual coefficient = {1, 0, 0}, sum = {0, 0, 0}, term;
    double k = 0;
    do {
        k++;
        double share = 1 / (a + k);
        coefficient = times(coefficient, shifted(scaled(pull, -1 / k), tilt));
        term = times(coefficient, (dual){a * share, k * share * share, 0});
        sum = plus(sum, term);
    } while (k < MOST_TERMS && !negligible(term, sum, slopes));
    return sum;
}

/* Temme's uniform expansion, within some standard deviations of the mean of a large shape, where
 * the fractions are slow. The terms left out are under 1e-14. */
static tail gamma_near_mean(double a, double d, dual log_density, int upper)
{
    double eta = d * sqrt(1 + d * (1.0 / 3 + d * (1.0 / 12 + d * (1.0 / 60 + d * (1.0 / 360 + d / 2520)))));
    double first = -1.0 / 540 + eta * (-1.0 / 288 + eta * (1.0 / 378 - eta * 77.0 / 77760));
    double terms = -1.0 / 3 + (first + 25.0 / 6048 / a) / a +
                   eta * (1.0 / 12 + eta * (-2.0 / 135 + eta * (1.0 / 864 + eta * (1.0 / 2835 - eta * 139.0 / 777600))));
    double side = upper ? 1 : -1, bell = exp(-a * eta * eta / 2 - LF_HALF_LOG_2PI) / sqrt(a);
    double p = erfc(side * eta * sqrt(a / 2)) / 2 + side * bell * terms, rate = exp(log_density.v) / p;
    double at_fixed_d = -bell * (eta / 2 + (eta * eta + 1 / a) / 2 * terms + first / (a * a)) / p;
    return (tail){{log(p), side * (at_fixed_d + rate / a), 0}, rate};
}

LF_INLINE tail gamma_point(const gamma_shape *s, double z, int upper, int slopes)
{
    double a = s->a, d = z - s->log_a, y = exp(z);
    double excess = a > 10 ? a * expm1(d) : y - a;
    if (y == INFINITY) return (tail){{upper ? -INFINITY : 0, 0, 0}, 0};
    dual log_density = {s->peak + a * d - excess, d + s->peak_slope, 0};
    int summed_upper = excess >= 0 && y > 2;
    tail t;
    if (a > 1e5 && a * d * d < 25) {
        t = gamma_near_mean(a, d, log_density, summed_upper);
    } else if (summed_upper) {
        t = density_over(log_density, gamma_upper_fraction(a, y, excess, slopes));
    } else if (a < 1) {
        dual lead = {a * z - s->log_factorial, z - s->digamma_next, 0};
        t = with_series(lead, small_shape_series(a, 0, (dual){y, 0, 0}, slopes), log_density.v,
                        slopes);
    } else {
        t = density_over(log_density, a < 50 ? gamma_lower_series(a, y, slopes)
                                             : gamma_lower_fraction(y, excess, slopes));
    }
    return summed_upper == upper ? t : other_tail(t, slopes);
}

void lf_gamma_tail(double a, const double *z, int upper, double *value, double *d_z, double *d_a,
                   ptrdiff_t n)
{
    gamma_shape s = {a, log(a), lf_gamma_peak(a), d_z ? lf_gamma_peak_slope(a) : 0, 0, 0};
    if (a < 1) s.log_factorial = lf_log_gamma_rise(1, a), s.digamma_next = lf_digamma(1 + a);
    upper = upper != 0;
    for (ptrdiff_t i = 0; i < n; i++) {
        if (!d_z) {
            value[i] = gamma_point(&s, z[i], upper, 0).log.v;
            continue;
        }
        tail t = gamma_point(&s, z[i], upper, 1);
        value[i] = t.log.v, d_a[i] = t.log.a, d_z[i] = upper ? -t.rate : t.rate;
    }
}

/* Beta */

typedef struct { double a, b; dual log_beta, log_a_beta; } beta_shape;

static beta_shape beta_constants(double a, double b, double log_beta, double rise_a, double rise_b)
{
    beta_shape s = {a, b, {log_beta, -rise_a, -rise_b}, {0, 0, 0}};
    if (a < 1)
        s.log_a_beta = (dual){lf_log_gamma_rise(1, a) - lf_log_gamma_rise(b, a),
                              lf_digamma(1 + a) - lf_digamma(a + b), -rise_b};
    return s;
}

/* The fraction of DiDonato and Morris, which takes both x and y = 1 - x and so keeps its
 * accuracy when one shape is huge. */
LF_INLINE dual beta_fraction(const beta_shape *s, double x, double y, int slopes)
{
    dual a = {s->a, 1, 0}, b = {s->b, 0, 1}, both = plus(a, b);
    dual offset = {s->a * y - s->b * x + 1, y, -x}, below = inverse(shifted(a, 1));
    fraction f = {times(times(a, offset), below), {0, 0, 0}, {0, 0, 0}};
    for (double m = 1; m < MOST_TERMS; m++) {
        dual above = inverse(shifted(a, 2 * m + 1));
        dual common = scaled(times(shifted(b, -m), below), m * x);
        dual top = times(times(shifted(a, m - 1), shifted(both, m - 1)),
                         scaled(times(common, below), x));
        dual bottom = plus(shifted(common, m),
                           times(times(shifted(a, m), shifted(offset, m * (1 + y))), above));
        if (m == 1) f = begin(f.sum, top, bottom);
        else extend(&f, top, bottom);
        if (negligible(f.step, f.sum, slopes)) break;
        below = above;
    }
    return f.sum;
}

LF_INLINE tail beta_point(const beta_shape *s, double log_x, double log_y, double x, double y,
                          int complement, int slopes)
{
    dual log_density = {s->a * log_x + s->b * log_y - s->log_beta.v, log_x - s->log_beta.a,
                        log_y - s->log_beta.b};
    tail t;
    if (s->a < 1) {
        dual lead = plus((dual){s->a * log_x, log_x, 0}, scaled(s->log_a_beta, -1));
        t = with_series(lead, small_shape_series(s->a, x, (dual){s->b * x, 0, x}, slopes),
                        log_density.v, slopes);
    } else {
        t = density_over(log_density, beta_fraction(s, x, y, slopes));
    }
    return complement ? other_tail(t, slopes) : t;
}

void lf_beta_tail(double a, double b, const double *z, int upper, double *value, double *d_z,
                  double *d_a, double *d_b, ptrdiff_t n)
{
    double log_beta = lf_log_beta(a, b);
    double rise_a = d_z ? lf_digamma_rise(a, b) : 0, rise_b = d_z ? lf_digamma_rise(b, a) : 0;
    beta_shape shapes[2] = {beta_constants(a, b, log_beta, rise_a, rise_b),
                            beta_constants(b, a, log_beta, rise_b, rise_a)};
    upper = upper != 0;
    for (ptrdiff_t i = 0; i < n; i++) {
        double logs[2], sides[2];
        lf_maths.logistic(z + i, logs, logs + 1, sides, sides + 1, 1);
        int flip = (b + 1) * sides[0] > (a + 1) * sides[1];
        const beta_shape *s = shapes + flip;
        if (!d_z) {
            value[i] = beta_point(s, logs[flip], logs[!flip], sides[flip], sides[!flip],
                                  flip != upper, 0).log.v;
            continue;
        }
        tail t = beta_point(s, logs[flip], logs[!flip], sides[flip], sides[!flip], flip != upper, 1);
        value[i] = t.log.v, d_z[i] = upper ? -t.rate : t.rate;
        d_a[i] = flip ? t.log.b : t.log.a, d_b[i] = flip ? t.log.a : t.log.b;
    }
}
