/* Families of claim counts. Exposure multiplies the mean.
 *
 * Masses are in saddle-point form. With peak(a) = a log a - a - log Gamma(a) and
 * D(a, b) = a log(a / b) + b - a, the Poisson's is
 *     log p = peak(x) - log x - D(x, mean),
 * and the binomial's and negative binomial's have one D for each kind of outcome. No large terms
 * cancel, so a huge size or number of trials cannot beat the Poisson by rounding.
 */
#include "kernels.h"

/* A log probability, with its derivatives in a family's first two parameters */
typedef struct { double log, d[2]; } answer;

static double exposure_of(const lf_request *r, ptrdiff_t i) { return r->exposure ? r->exposure[i] : 1; }

static void put(const lf_kernel *kernel, const lf_request *r, ptrdiff_t i, answer a)
{
    r->value[i] = a.log;
    for (int j = 0; r->gradient && j < kernel->n_params; j++) lf_row(r, j)[i] = j < 2 ? a.d[j] : 0;
}

/* For a family that has no form with exposure */
static int refuses_exposure(const lf_kernel *kernel, const lf_request *r)
{
    if (r->exposure) EACH(i, r) set_constant(kernel, r, i, NAN);
    return r->exposure != NULL;
}

/* D(a, b), given b - a without its rounding error */
static double deviance(double a, double b, double gap)
{
    return gap - a * (fabs(gap) < 0.5 * a ? log1p(gap / a) : log(b / a));
}

static answer complement(answer a)
{
    double other = a.log > -0.7 ? log(-expm1(a.log)) : log1p(-exp(a.log)), odds = exp(a.log - other);
    if (odds == 0) return (answer){other, {0, 0}};
    return (answer){other, {-odds * a.d[0], -odds * a.d[1]}};
}

static void poisson(const lf_kernel *kernel, const double *params, const lf_request *r)
{
    double last = -1, lead = 0; /* rows that differ only in exposure come together */
    EACH(i, r) {
        double x = r->x[i], mean = params[0] * exposure_of(r, i);
        answer a = {-mean, {(x - mean) / params[0], 0}};
        if (r->what != LF_LOGPDF) {
            double z = log(mean), d_z = 0, d_a;
            kernel->math->gamma_tail(x + 1, &z, r->what == LF_LOGCDF, &a.log, r->gradient ? &d_z : NULL,
                                     &d_a, 1);
            a.d[0] = d_z / params[0];
        } else if (x > 0) {
            if (x != last) last = x, lead = kernel->math->gamma_peak(x) - log(x);
            a.log = lead - deviance(x, mean, mean - x);
        }
        put(kernel, r, i, a);
    }
}

const lf_definition lf_poisson = {LF_ABI, LF_BATCH, poisson, NULL, NULL};

static void geometric(const lf_kernel *kernel, const double *params, const lf_request *r)
{
    EACH(i, r) {
        double x = r->x[i], mean = params[0] * exposure_of(r, i), per = 1 / (params[0] * (1 + mean));
        answer a = {-(x + 1) * log1p(1 / mean), {(x + 1) * per, 0}};
        if (r->what == LF_LOGPDF) a = (answer){-log1p(mean), {(x - mean) * per, 0}};
        if (r->what == LF_LOGPDF && x > 0) a.log -= x * log1p(1 / mean);
        put(kernel, r, i, r->what == LF_LOGCDF ? complement(a) : a);
    }
}

const lf_definition lf_geometric = {LF_ABI, LF_BATCH, geometric, NULL, NULL};

static void negative_binomial(const lf_kernel *kernel, const double *params, const lf_request *r)
{
    const lf_math *math = kernel->math;
    double size = params[0], last = -1, lead = 0, rise = 0;
    EACH(i, r) {
        double x = r->x[i], mean = params[1] * exposure_of(r, i);
        answer a = {0, {0, 0}};
        if (r->what != LF_LOGPDF) {
            double z = log(mean / size), d_z = 0, d_a, d_b = 0;
            math->beta_tail(x + 1, size, &z, r->what == LF_LOGCDF, &a.log, r->gradient ? &d_z : NULL, &d_a,
                            &d_b, 1);
            put(kernel, r, i, (answer){a.log, {d_b - d_z / size, d_z / params[1]}});
            continue;
        }
        if (x != last) {
            last = x, rise = r->gradient && x > 0 ? math->digamma_rise(size, x) : 0;
            if (x > 0) lead = math->gamma_peak(size) - math->gamma_peak(size + x) + math->gamma_peak(x) - log(x);
        }
        double miss = (x - mean) / (size + mean), stretch = (size + x) / (size + mean);
        double per_size = r->gradient || x == 0 ? log1p(mean / size) : 0;
        a.log = x == 0 ? -size * per_size
                       : lead - deviance(size, size * stretch, size * miss) - deviance(x, mean * stretch, -size * miss);
        a.d[0] = rise - per_size - miss, a.d[1] = size * miss / params[1];
        put(kernel, r, i, a);
    }
}

const lf_definition lf_negative_binomial = {LF_ABI, LF_BATCH, negative_binomial, NULL, NULL};

static answer binomial_point(const lf_math *math, int what, double x, double n, double p, int slopes)
{
    if (what != LF_LOGPDF) {
        answer a = {0, {0, 0}};
        if (x >= n || p == 0) return (answer){above_support(what), {0, 0}};
        if (p == 1) return (answer){below_support(what), {0, 0}};
        double z = log(p / (1 - p)), d_z = 0, d_a, d_b;
        math->beta_tail(x + 1, n - x, &z, what == LF_LOGCDF, &a.log, slopes ? &d_z : NULL, &d_a, &d_b, 1);
        a.d[1] = d_z / (p * (1 - p));
        return a;
    }
    if (x > n || n == 0) return (answer){x > n ? -INFINITY : 0, {0, 0}};
    if (x == 0) return (answer){n * log1p(-p), {0, -n / (1 - p)}};
    if (x == n) return (answer){n * log(p), {0, n / p}};
    double lead = math->gamma_peak(n - x) - math->gamma_peak(n) + math->gamma_peak(x) - log(x * ((n - x) / n));
    double gap = n * p - x;
    return (answer){lead - deviance(x, n * p, gap) - deviance(n - x, n * (1 - p), -gap),
                    {0, -gap / (p * (1 - p))}};
}

static void binomial(const lf_kernel *kernel, const double *params, const lf_request *r)
{
    if (refuses_exposure(kernel, r)) return;
    EACH(i, r)
        put(kernel, r, i, binomial_point(kernel->math, r->what, r->x[i], params[0], params[1], r->gradient != NULL));
}

const lf_definition lf_binomial = {LF_ABI, LF_BATCH, binomial, NULL, NULL};

/* log P(X >= x) = -shape * log1p(rate * (x - location)). The mass is that times the hazard. Without
 * a third parameter the location is 0. */
static void discrete_gpd(const lf_kernel *kernel, const double *params, const lf_request *r)
{
    double shape = params[0], rate = params[1], location = kernel->n_params > 2 ? params[2] : 0;
    if (refuses_exposure(kernel, r)) return;
    EACH(i, r) {
        if (r->x[i] < location) {
            set_constant(kernel, r, i, below_support(r->what));
            continue;
        }
        double y = r->x[i] - location + (r->what != LF_LOGPDF), per = 1 / (1 + rate * y);
        double logs = per > 0 ? log1p(rate * y) : log(rate) + log(y);
        answer a = {-shape * logs, {-logs, -shape * y * per}};
        if (r->what == LF_LOGPDF) {
            double share = 1 / (1 / rate + y), step = log1p(share);
            answer hazard = complement((answer){-shape * step, {-step, -shape * per * per / (1 + share)}});
            a = (answer){a.log + hazard.log, {a.d[0] + hazard.d[0], a.d[1] + hazard.d[1]}};
        }
        put(kernel, r, i, r->what == LF_LOGCDF ? complement(a) : a);
    }
}

const lf_definition lf_discrete_gpd = {LF_ABI, LF_BATCH, discrete_gpd, NULL, NULL};

/* Poisson-inverse Gaussian. With s = sqrt(1 + 2 dispersion mean) and t = dispersion / s,
 *     p(x) = exp(-2 mean / (1 + s)) (mean / s)^x y(x - 1, t) / x!,
 * where y is the Bessel polynomial. Its tails have no closed form, and are summed. */

#define DEBYE_FROM 48.0 /* where the first term left out of Debye's series is under 1e-13 */
#define DEBYE_TERMS 6
#define RULES 6         /* midpoint rules behind the sum of one block */
#define MOST_BLOCKS 20000

/* Debye's polynomial u(k, p) / p^k, in powers of p^2 */
static const double debye[DEBYE_TERMS][DEBYE_TERMS + 1] = {
    {0.125, -0.20833333333333334},
    {0.0703125, -0.4010416666666667, 0.3342013888888889},
    {0.0732421875, -0.8912109375, 1.8464626736111112, -1.0258125964506173},
    {0.112152099609375, -2.3640869140625, 8.78912353515625, -11.207002616222994,
     4.669584423426247},
    {0.22710800170898438, -7.368794359479632, 42.53499874538846, -91.81824154324002,
     84.63621767460073, -28.212072558200244},
    {0.5725014209747314, -26.491430486951554, 218.1905117442116, -699.5796273761325,
     1059.9904525279999, -765.2524681411817, 212.57013003921713},
};

typedef struct { const lf_math *math; double mean, dispersion, s, t; } pig;

static pig pig_at(const lf_math *math, double mean, double dispersion)
{
    double s = sqrt(1 + 2 * dispersion * mean);
    return (pig){math, mean, dispersion, s, dispersion / s};
}

/* About the log of the ratio of neighbouring masses, near order + gap. In a long tail it is close
 * to 0, and is taken in three parts that do not cancel. */
static double pig_log_ratio(const pig *g, double order, double gap)
{
    double w = order * g->t, sum = w + hypot(1, w);
    if (w < 1 || g->s < 2) return log(g->mean / g->s * (sum / (order + gap)));
    return log1p(-1 / (g->s * g->s)) - log1p(gap / order) + log1p(0.5 / (w * sum));
}

/* log(y(x - 1, t) / x!) + x log(mean / s), and the derivative of log y in log t */
static double pig_rise(const pig *g, double x, double *slope)
{
    double t = g->t, centre = g->mean / g->s;
    if (x < DEBYE_FROM) {
        double ratio = 1, d_ratio = 0, product = 1, logs = 0;
        *slope = 0;
        for (double n = 1; n < x; n++) {
            d_ratio = (2 * n - 1) * t - d_ratio / (ratio * ratio), ratio = (2 * n - 1) * t + 1 / ratio;
            *slope += d_ratio / ratio, product *= ratio / (n + 1);
            if (product > 1e100) logs += log(product), product = 1;
        }
        return x == 0 ? 0 : x * log(centre) + logs + log(product);
    }
    double order = x - 0.5, w = order * t, root = hypot(1, w), p = w / root, series = 0, d_series = 0;
    double power = 1, bend = order * (w / (1 + root));
    for (int k = 0; k < DEBYE_TERMS; k++) {
        double u = 0, d_u = 0;
        for (int j = k + 1; j >= 0; j--)
            u = u * p * p + debye[k][j], d_u = d_u * p * p + (k + 1 + 2 * j) * debye[k][j];
        power *= -p / order, series += power * u, d_series += power * d_u;
    }
    *slope = bend - p * p / 2 + d_series / ((1 + series) * root * root);
    double x_less_bend = 0.5 + order * (1 + 1 / (w + root)) / (1 + root);
    return x * pig_log_ratio(g, order, 0.5) + x_less_bend - 0.5 * (log(w + root) + log(root)) +
           log1p(series) + g->math->gamma_peak(x) - log(x);
}

/* Its first derivative is in the log of the mean, which exposure leaves alone. */
static answer pig_mass(const pig *g, double x)
{
    double slope, rise = pig_rise(g, x, &slope), s = g->s, zero = 2 * g->mean / (1 + s);
    double per = g->mean / (s * s), pull = (x + slope) * per;
    return (answer){rise - zero, {x - g->mean / s - g->dispersion * pull,
                                  zero * zero / (2 * s) - pull + slope / g->dispersion}};
}

/* A sum of masses and of their derivatives, over e^scale */
typedef struct { double scale, mass, d[2]; } total;

static const total nothing = {-1e308, 0, {0, 0}};

static double add(total *sum, answer a, double weight)
{
    if (a.log > sum->scale) {
        double shrink = exp(sum->scale - a.log);
        *sum = (total){a.log, sum->mass * shrink, {sum->d[0] * shrink, sum->d[1] * shrink}};
    }
    double term = weight * exp(a.log - sum->scale);
    sum->mass += term, sum->d[0] += term * a.d[0], sum->d[1] += term * a.d[1];
    return term;
}

static answer log_of(total sum)
{
    return (answer){fmin(sum.scale + log(sum.mass), 0), {sum.d[0] / sum.mass, sum.d[1] / sum.mass}};
}

/* A sum over whole numbers is the midpoint rule with a step of 1. Rules with a few long steps are
 * extrapolated to it, as a polynomial in the square of the step. */
static void add_block(const pig *g, total *sum, double edge, double width)
{
    for (int j = 1; j <= RULES; j++) {
        double weight = fabs(width) / j;
        for (int k = 1; k <= RULES; k++)
            if (k != j) weight *= (k * k / (width * width) - 1) / ((double)(k * k) / (j * j) - 1);
        for (int k = 0; k < j; k++) add(sum, pig_mass(g, edge + (k + 0.5) * width / j), weight);
    }
}

/* Adds up to `count` masses from x on, going up (side 1) or down (-1), until they are negligible. */
static void add_masses(const pig *g, total *sum, double x, double count, double side)
{
    for (int block = 0; block < MOST_BLOCKS && count > 0; block++) {
        double slope = pig_log_ratio(g, x, 1);
        double spread = sqrt(x + g->dispersion * x * x * x / g->mean);
        double width = floor(fmin(fmin(x / 6, count), 0.6 * fmin(1 / fabs(slope), spread)));
        double before = sum->mass, scale = sum->scale;
        if (width < 24 || x < 2 * DEBYE_FROM) width = 1, add(sum, pig_mass(g, x), 1);
        else add_block(g, sum, x - side / 2, side * width);
        if (side * slope < 0 && scale == sum->scale && !(sum->mass > before)) return;
        if (x + side * width == x) return; /* so far out that the first mass is all that matters */
        x += side * width, count -= width;
    }
}

static int continues(const lf_request *r, ptrdiff_t low, ptrdiff_t high)
{
    return low >= 0 && high < r->n && r->x[low] <= r->x[high] && exposure_of(r, low) == exposure_of(r, high);
}

/* The smaller tail is summed. Ascending counts carry on from their neighbours' sums. */
static void pig_tails(const lf_kernel *kernel, const double *params, const lf_request *r)
{
    char is_lower[LF_BLOCK];
    total sum = nothing;
    EACH(i, r) {
        pig g = pig_at(kernel->math, params[0] * exposure_of(r, i), params[1]);
        if (!(is_lower[i] = r->x[i] < g.mean)) continue;
        int carried = continues(r, i - 1, i);
        if (!carried) sum = nothing;
        add_masses(&g, &sum, r->x[i], r->x[i] - (carried ? r->x[i - 1] : -1), -1);
        is_lower[i] = log_of(sum).log < -0.1;
        put(kernel, r, i, r->what == LF_LOGCDF ? log_of(sum) : complement(log_of(sum)));
    }
    for (ptrdiff_t i = r->n - 1; i >= 0; i--) {
        if (is_lower[i]) continue;
        pig g = pig_at(kernel->math, params[0] * exposure_of(r, i), params[1]);
        int carried = continues(r, i, i + 1) && !is_lower[i + 1];
        if (!carried) sum = nothing;
        add_masses(&g, &sum, r->x[i] + 1, carried ? r->x[i + 1] - r->x[i] : INFINITY, 1);
        put(kernel, r, i, r->what == LF_LOGSF ? log_of(sum) : complement(log_of(sum)));
    }
}

static void poisson_inverse_gaussian(const lf_kernel *kernel, const double *params, const lf_request *r)
{
    if (r->what != LF_LOGPDF) pig_tails(kernel, params, r);
    else EACH(i, r) {
        pig g = pig_at(kernel->math, params[0] * exposure_of(r, i), params[1]);
        put(kernel, r, i, pig_mass(&g, r->x[i]));
    }
    if (r->gradient) EACH(i, r) lf_row(r, 0)[i] /= params[0];
}

const lf_definition lf_poisson_inverse_gaussian = {LF_ABI, LF_BLOCK, poisson_inverse_gaussian, NULL, NULL};
