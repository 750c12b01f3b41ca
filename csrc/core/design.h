/* The inner loops of products with a sparse design matrix: see _native/design.pxi. */
#ifndef LF_DESIGN_H
#define LF_DESIGN_H

#include <stddef.h>

/* Where all the rows share a column, separate sums spare each addition a wait for the last. */
static inline void lf_add_at(double *sums, const unsigned short *at, int is_one_column,
                   const double *w, ptrdiff_t n)
{
    ptrdiff_t i = 0;
    if (is_one_column) {
        double part[8] = {0};
        for (; i + 8 <= n; i += 8)
            for (int k = 0; k < 8; k++) part[k] += w[i + k];
        for (int k = 0; k < 8; k++) sums[at[0]] += part[k];
    }
    for (; i < n; i++) sums[at[i]] += w[i];
}

static inline void lf_add_at_pairs(double *sums, const unsigned short *line, ptrdiff_t stride,
                         const unsigned short *at, const double *w, ptrdiff_t n)
{
    for (ptrdiff_t i = 0; i < n; i++) sums[line[i] * stride + at[i]] += w[i];
}

static inline const double *lf_weighted(double *out, const double *w, const double *values,
                              ptrdiff_t n)
{
    if (!values) return w;
    for (ptrdiff_t i = 0; i < n; i++) out[i] = w[i] * values[i];
    return out;
}

/* Returns whether all the places are one, or -1 if any is out of range. */
static inline int lf_check_places(const unsigned short *at, ptrdiff_t n, ptrdiff_t columns)
{
    unsigned short last = (unsigned short)(columns - 1), beyond = !columns, differ = 0;
    for (ptrdiff_t i = 0; i < n; i++) beyond |= at[i] > last, differ |= at[i] ^ at[0];
    return beyond ? -1 : !differ;
}

#endif
