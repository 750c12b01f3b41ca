/* The sketch, the likelihood and the optimiser together, on claims whose optimum is known. */
#include "../core/likelihood.h"
#include "../core/search.h"
#include "checks.h"

#define CLAIMS 20000

static double claims[CLAIMS], scratch[(LF_MAX_PARAMS + 1) * LF_BATCH];

/* Evenly spaced quantiles, in ascending order */
static void draw(const lf_kernel *kernel, const double *params)
{
    for (int i = 0; i < CLAIMS; i++) {
        double p = (i + 0.5) / CLAIMS, log_cdf = log(p), log_sf = log1p(-p), logx = 0;
        lf_quantile(kernel, params, &log_cdf, &log_sf, &logx, 1);
        claims[i] = exp(logx);
    }
}

/* Replaces the starting values, which are all positive, by the optimum. */
static void fit(const char *name, const lf_kernel *kernel, const lf_term *terms, int n_terms,
                double *params)
{
    lf_likelihood likelihood = {.kernel = kernel, .terms = terms, .n_terms = n_terms,
                                .n_claims = CLAIMS, .scratch = scratch};
    lf_axis axes[LF_MAX_PARAMS];
    lf_constraint join = {kernel, 0};
    lf_problem problem = {{&likelihood, kernel->n_params, CLAIMS, lf_nll, NULL}, axes, &join,
                          kernel->definition->constraint != NULL};
    lf_point point = {0};
    lf_curvature curvature = {0};
    double gain, slopes[LF_MAX_PARAMS];
    for (int j = 0; j < kernel->n_params; j++) {
        axes[j] = (lf_axis){0, INFINITY, -16, 16, 0, 1, 0};
        point.u[j] = lf_to_axis(axes + j, params[j]);
    }
    int outcome = lf_minimise(&problem, &point, &curvature, 1e-9, 300, &gain, NULL);
    expect(name, "the outcome of the search", gain, outcome, LF_CONVERGED, 0);
    lf_to_params(&problem, point.u, params, slopes);
}

static void near(const char *name, const double *found, const double *truth, int n, double share)
{
    for (int j = 0; j < n; j++) expect(name, "the parameter", j, found[j], truth[j], share * truth[j]);
}

static lf_term densities(const double *x, const double *weight, ptrdiff_t n)
{
    return (lf_term){.what = LF_LOGPDF, .sign = -1, .n = n, .x = x, .weight = weight};
}

/* Its optimum is the mean and the spread of the log amounts, however the claims are held. */
static void lognormal_in_each_detail(void)
{
    static double x[2 * LF_MOST_OCTAVES + 2], weight[2 * LF_MOST_OCTAVES + 2];
    lf_kernel kernel = kernel_of(&lf_lognormal, 2, NULL, NULL, 0);
    double exact[2] = {0, 0};
    draw(&kernel, (double[]){7, 1.3});
    for (int i = 0; i < CLAIMS; i++) exact[0] += log(claims[i]) / CLAIMS;
    for (int i = 0; i < CLAIMS; i++) exact[1] += pow(log(claims[i]) - exact[0], 2) / CLAIMS;
    exact[1] = sqrt(exact[1]);
    ptrdiff_t n = lf_sketch(claims, NULL, CLAIMS, claims[0], claims[CLAIMS - 1], 512, x, weight);
    const char *names[] = {"lognormal on claims", "lognormal, interpolated", "lognormal on a sketch"};
    lf_term terms[] = {densities(claims, NULL, CLAIMS), densities(claims, NULL, CLAIMS),
                       densities(x, weight, n)};
    terms[1].sorted = 1;
    for (int i = 0; i < COUNT(terms); i++) {
        double params[] = {2, 5};
        fit(names[i], &kernel, terms + i, 1, params);
        near(names[i], params, exact, 2, 1e-6);
    }
}

static void burr_under_a_deductible_and_a_limit(void)
{
    const double places[] = {0, 1, -1}, truth[] = {2, 1.5, 1000};
    lf_kernel kernel = kernel_of(&lf_beta_family, 3, places, NULL, 0);
    double params[] = {0.5, 4, 100};
    draw(&kernel, truth);
    int first = CLAIMS / 10, end = CLAIMS - CLAIMS / 50;
    double deductible = (claims[first - 1] + claims[first]) / 2, reported = CLAIMS - first;
    double limit = (claims[end - 1] + claims[end]) / 2, capped = CLAIMS - end;
    lf_term terms[] = {densities(claims + first, NULL, end - first),
                       {.what = LF_LOGSF, .sign = -1, .n = 1, .x = &limit, .weight = &capped},
                       {.what = LF_LOGSF, .sign = 1, .n = 1, .x = &deductible, .weight = &reported}};
    fit("burr", &kernel, terms, COUNT(terms), params);
    near("burr", params, truth, 3, 1e-3);
}

/* The slopes of these two meet at 1,000, where each is -1.5 / x. */
static void composite_along_its_constraint(void)
{
    const double of_weibull[] = {1, -1, 0}, of_lomax[] = {0, -1, -1};
    const double truth[] = {2, 1000 / sqrt(1.25), 2, 1000, 1000};
    lf_kernel head = kernel_of(&lf_gamma_family, 2, of_weibull, NULL, 0);
    lf_kernel tail = kernel_of(&lf_beta_family, 2, of_lomax, NULL, 0);
    lf_kernel kernel = kernel_of(&lf_composite, 5, NULL, (const lf_kernel *[]){&head, &tail}, 2);
    double params[] = {1.6, 1100, 2.6, 1500, 1300};
    draw(&kernel, truth);
    lf_term term = densities(claims, NULL, CLAIMS);
    fit("composite", &kernel, &term, 1, params);
    near("composite", params, truth, 5, 5e-3);
}

void check_fits(void)
{
    lognormal_in_each_detail();
    burr_under_a_deductible_and_a_limit();
    composite_along_its_constraint();
}
