/* Every kernel against mpmath at one point, and its gradients, tails and quantiles around it. */
#include "checks.h"

extern const lf_definition lf_inverse_gaussian, lf_pareto1, lf_gpd, lf_compound_unimodal,
    lf_powered_survival, lf_powered_paralogistic, lf_density_hazard, lf_splice, lf_mixture,
    lf_transform, lf_poisson, lf_geometric, lf_negative_binomial, lf_binomial, lf_discrete_gpd,
    lf_poisson_inverse_gaussian, lf_discretized, lf_zeros;

typedef struct {
    const char *name;
    lf_kernel kernel;
    double params[6];
    int held; /* a bit for each parameter that has no gradient */
    double x, logpdf, logsf;
} specimen;

static void check_gradients(const specimen *s, int what, double x)
{
    double gradient[6], moved[6];
    value_at(&s->kernel, s->params, what, x, gradient);
    for (int j = 0; j < s->kernel.n_params; j++) {
        if (s->held >> j & 1) continue;
        double step = 1e-5 * s->params[j], sides[2];
        for (int side = 0; side < 2; side++) {
            for (int k = 0; k < 6; k++) moved[k] = s->params[k] + (k == j) * (side ? step : -step);
            sides[side] = value_at(&s->kernel, moved, what, x, NULL);
        }
        double slope = (sides[1] - sides[0]) / (2 * step);
        expect(s->name, "a derivative", x, gradient[j], slope,
               1e-5 * (fabs(slope) + 1 / s->params[j]));
    }
}

static void check(const specimen *s, int counts)
{
    const lf_kernel *k = &s->kernel;
    expect(s->name, "logpdf", s->x, value_at(k, s->params, LF_LOGPDF, s->x, NULL), s->logpdf, 1e-9);
    expect(s->name, "logsf", s->x, value_at(k, s->params, LF_LOGSF, s->x, NULL), s->logsf, 1e-9);
    for (double x = s->x / 4; x < 5 * s->x; x *= 2) {
        double log_sf = value_at(k, s->params, LF_LOGSF, x, NULL), log_quantile = 0;
        double log_cdf = value_at(k, s->params, LF_LOGCDF, x, NULL);
        expect(s->name, "the sum of the tails", x, exp(log_sf) + exp(log_cdf), 1, 1e-9);
        for (int what = LF_LOGPDF; what <= LF_LOGCDF; what++) check_gradients(s, what, x);
        if (counts) continue;
        lf_quantile(k, s->params, &log_cdf, &log_sf, &log_quantile, 1);
        expect(s->name, "the log quantile", x, log_quantile, log(x), 1e-8);
    }
}

/* A Lomax with shape 2 and scale 1 has P(a < X <= b) = (b - a) (2 + a + b) / ((1 + a) (1 + b))^2. */
static void check_bands(const lf_kernel *lomax)
{
    for (double a = 1e-9; a < 1e60; a *= 37) {
        for (double width = 1e-12; width < 1e3; width *= 30) {
            double b = a * (1 + width), found;
            lf_evaluate_bands(lomax, (double[]){2, 1},
                              &(lf_request){LF_LOGPDF, 1, &a, NULL, NULL, &found, NULL, 1}, &b);
            expect("lomax", "the log chance of a band", a, found,
                   log((b - a) * (2 + a + b)) - 2 * (log1p(a) + log1p(b)), 1e-9);
        }
    }
}

#define OPTIONS(...) (const double[]){__VA_ARGS__}
#define PLAIN(definition, n, options) kernel_of(&definition, n, options, NULL, 0)
#define BUILT(definition, n, options, ...)                                  \
    kernel_of(&definition, n, options, (const lf_kernel *[]){__VA_ARGS__}, \
              COUNT(((const lf_kernel *[]){__VA_ARGS__})))

void check_kernels(void)
{
    lf_kernel weibull = PLAIN(lf_gamma_family, 2, OPTIONS(1, -1, 0));
    lf_kernel lomax = PLAIN(lf_beta_family, 2, OPTIONS(0, -1, -1));
    lf_kernel burr = PLAIN(lf_beta_family, 3, OPTIONS(0, 1, -1));
    lf_kernel lognormal = PLAIN(lf_lognormal, 2, NULL), poisson = PLAIN(lf_poisson, 1, NULL);
    const specimen amounts[] = {
        {"transformed_gamma", PLAIN(lf_gamma_family, 3, OPTIONS(1, 0, 1)),
         {2.5, 0.75, 300}, 0, 1000, -7.689613895436658, -0.8580167735238806},
        {"inverse_gamma", PLAIN(lf_gamma_family, 2, OPTIONS(-1, 0, -1)),
         {1.5, 900}, 0, 1000, -7.8450138148336315, -0.9543429610054653},
        {"weibull", weibull,
         {1.5, 800}, 0, 1000, -7.565117329840026, -1.3975424859373686},
        {"transformed_beta", PLAIN(lf_beta_family, 4, OPTIONS(0, 1, 2)),
         {1.5, 2.5, 0.75, 900}, 0, 1000, -7.62690522792091, -1.5341645480472492},
        {"burr", burr,
         {2, 1.5, 1000}, 0, 1000, -7.888584531993863, -1.3862943611198906},
        {"lognormal", lognormal,
         {6.5, 1.25}, 0, 1000, -8.103041961113115, -0.9884987937356826},
        {"inverse_gaussian", PLAIN(lf_inverse_gaussian, 2, NULL),
         {1200, 500}, 0, 1000, -8.180211846911227, -1.1309272280856641},
        {"pareto1", PLAIN(lf_pareto1, 2, NULL),
         {1.5, 100}, 2, 1000, -9.956167810365042, -3.4538776394910684},
        {"gpd", PLAIN(lf_gpd, 3, NULL),
         {0.5, 700, 100}, 4, 1000, -8.040390993985078, -0.9928737726277822},
        {"ug_lognormal", PLAIN(lf_compound_unimodal, 3, OPTIONS(0)),
         {400, 600, 0.5}, 0, 1000, -7.732961303091733, -1.277872513049049},
        {"ug_gamma", PLAIN(lf_compound_unimodal, 3, OPTIONS(1)),
         {400, 600, 0.5}, 0, 1000, -7.680649265933356, -1.0854793447837563},
        {"ug_inverse_gaussian", PLAIN(lf_compound_unimodal, 3, OPTIONS(2)),
         {400, 600, 0.5}, 0, 1000, -7.658853365773969, -1.151797059626836},
        {"exp_lognormal", BUILT(lf_powered_survival, 3, NULL, &lognormal),
         {0.5, 6.5, 1.25}, 0, 1000, -8.30193974480522, -0.4942493968678413},
        {"exp_paralogistic", BUILT(lf_powered_paralogistic, 3, NULL, &burr),
         {0.5, 1.5, 900}, 0, 1000, -7.988682729815123, -0.5814648257040465},
        {"density_hazard", BUILT(lf_density_hazard, 4, NULL, &weibull, &lomax),
         {1.5, 2, 2.5, 900}, 0, 1000, -7.857808314723538, -0.9026780257208828},
        {"splice", BUILT(lf_splice, 6, NULL, &weibull, &lomax),
         {1.5, 800, 2.5, 900, 700, 0.25}, 16, 1000, -7.350626148048805, -0.717307714768429},
        {"mixture", BUILT(lf_mixture, 5, NULL, &weibull, &lomax),
         {1.5, 800, 2.5, 900, 0.25}, 0, 1000, -8.173784821884599, -1.7281036386684032},
        {"sqrt", BUILT(lf_transform, 2, OPTIONS(0.5), &weibull),
         {1.5, 30}, 0, 1000, -8.198643349607545, -1.0822263849169964},
    };
    const specimen counts[] = {
        {"poisson", poisson,
         {3.5}, 0, 4, -1.6670019563664737, -1.292603503745645},
        {"geometric", PLAIN(lf_geometric, 1, NULL),
         {3.5}, 0, 4, -2.509335109899898, -1.2565721414045303},
        {"negative_binomial", PLAIN(lf_negative_binomial, 2, NULL),
         {1.5, 3.5}, 0, 4, -2.3321166073378174, -1.2316672983028163},
        {"binomial", PLAIN(lf_binomial, 2, NULL),
         {20, 0.25}, 1, 4, -1.6623880793831907, -0.5358725326009228},
        {"discrete_pareto", PLAIN(lf_discrete_gpd, 2, NULL),
         {1.5, 0.25}, 0, 4, -2.860203726373836, -1.2163953243244932},
        {"poisson_inverse_gaussian", PLAIN(lf_poisson_inverse_gaussian, 2, NULL),
         {3.5, 0.5}, 0, 4, -2.1811738836137393, -1.2793618857691211},
        {"discretized", BUILT(lf_discretized, 2, NULL, &lomax),
         {2.5, 9}, 0, 4, -2.696458552424198, -1.104581880697598},
        {"zero_inflated", BUILT(lf_zeros, 2, OPTIONS(0), &poisson),
         {3.5, 0.25}, 0, 4, -1.9546840288182545, -1.580285576197426},
    };
    for (int i = 0; i < COUNT(amounts); i++) check(amounts + i, 0);
    for (int i = 0; i < COUNT(counts); i++) check(counts + i, 1);
    check_bands(&lomax);

    /* The integral of a survival function is the mean. */
    double mean = exp(lf_log_integral(&lomax, OPTIONS(1.25, 900), LF_LOGSF, 1, -INFINITY, INFINITY, 6));
    expect("lomax", "the mean", 1.25, mean, 3600, 1e-6);
}
