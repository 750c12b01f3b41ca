/* Refits of one family to many samples that are much alike, and the samples of a bootstrap. */
#ifndef LF_REFIT_H
#define LF_REFIT_H

#include <stdint.h>

#include "likelihood.h"
#include "search.h"

/* refit.c */
enum { LF_DECLINED, LF_MAXIMUM, LF_BOUNDARY, LF_FIRM };

typedef struct {
    const lf_axis *axes;
    const lf_constraint *constraints;
    int n_constraints;
    const double *starts; /* rows of parameters: the first fit, and then its rivals */
    int n_starts;
    int is_alone; /* a firm maximum near the first fit needs no rival */
} lf_warm_start;

/* Declines where only a search from the beginning can tell. Any optimum but a firm maximum
 * near the first fit may yet be a spike. */
int lf_refit(const lf_warm_start *warm, const lf_likelihood *coarse, const lf_likelihood *fine,
             double *params, double *nll);

/* draws.c: each key and number gives a stream of its own. */
void lf_draw_weights(uint64_t key, uint64_t number, double *weight, ptrdiff_t n);
void lf_draw_hazards(uint64_t key, uint64_t number, double *hazard, ptrdiff_t n);

/* replicate.c */
enum { LF_KS, LF_CVM, LF_AD, LF_AD_TAIL, LF_DISTANCES };
/* A refit's row holds these, and then its parameters. */
enum { LF_OUTCOME, LF_NLL, LF_SMALLEST, LF_FIRST_DISTANCE, LF_FIRST_PARAMETER = LF_FIRST_DISTANCE + LF_DISTANCES };

/* A model's log quantiles, at evenly spaced logs of the cumulative hazard */
typedef struct { double first, step; ptrdiff_t n; const double *logx; } lf_quantile_grid;

typedef struct {
    const lf_kernel *kernel;
    lf_warm_start warm;
    lf_quantile_grid grid; /* only to simulate */
    double *rows;          /* one for each replicate */
} lf_model;

typedef struct {
    const lf_model *models;
    ptrdiff_t n_models;
    const double *x; /* ascending amounts to resample, or NULL to simulate from each model */
    ptrdiff_t n;
    double deductible;
    uint64_t key, first, count; /* of the replicates */
} lf_batch;

/* A replicate needs no standard errors, so its sketch has fewer bins than that of a fit. */
ptrdiff_t lf_replicate_bins(double n_claims);

/* Returns 0 if memory runs out. */
int lf_replicate(const lf_batch *batch);

#endif
