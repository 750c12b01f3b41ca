/* Random samples of complete claims, made in order so that none needs sorting.
 *
 * The numbers are SplitMix64's. A replicate's depend only on the key and its own number, so it is
 * the same in any batch, thread or process.
 */
#include "refit.h"

#define GOLDEN UINT64_C(0x9e3779b97f4a7c15)
#define HALF_A_WORD_SERVES (1 << 18) /* claims, whose chances then differ by under 1 in 16,000 */

LF_INLINE uint64_t mixed(uint64_t z)
{
    z = (z ^ (z >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    z = (z ^ (z >> 27)) * UINT64_C(0x94d049bb133111eb);
    return z ^ (z >> 31);
}

/* Strictly between 0 and 1 */
LF_INLINE double uniform(uint64_t *state)
{
    return ((double)(int64_t)(mixed(*state += GOLDEN) >> 12) + 0.5) * 0x1p-52;
}

/* How often each of n claims comes up in n draws with replacement */
void lf_draw_weights(uint64_t key, uint64_t number, double *weight, ptrdiff_t n)
{
    uint64_t state = mixed(key + number * GOLDEN);
    for (ptrdiff_t i = 0; i < n; i++) weight[i] = 0;
    ptrdiff_t drawn = 0;
    for (; n < HALF_A_WORD_SERVES && drawn + 2 <= n; drawn += 2) {
        uint64_t word = mixed(state += GOLDEN);
        weight[(word >> 32) * (uint64_t)n >> 32]++;
        weight[(word & UINT32_MAX) * (uint64_t)n >> 32]++;
    }
    for (; drawn < n; drawn++) weight[lf_least((ptrdiff_t)(uniform(&state) * (double)n), n - 1)]++;
}

/* n exponential variates in order. The gap before each is exponential, over the number left. */
void lf_draw_hazards(uint64_t key, uint64_t number, double *hazard, ptrdiff_t n)
{
    uint64_t state = mixed(key + number * GOLDEN);
    double reached = 0;
    for (ptrdiff_t i = 0; i < n; i++) hazard[i] = uniform(&state);
    lf_maths.log(hazard, hazard, n);
    for (int i = 0, size = (int)n; i < size; i++) hazard[i] /= size - i;
    for (ptrdiff_t i = 0; i < n; i++) hazard[i] = reached -= hazard[i];
}
