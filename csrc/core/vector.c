/* Builds the vector routines for each instruction set, and fills the table that kernels use. */
#include "elementary.h"

lf_math lf_maths = {
    .log_gamma = lf_log_gamma,
    .digamma = lf_digamma,
    .log_gamma_rise = lf_log_gamma_rise,
    .digamma_rise = lf_digamma_rise,
    .log_beta = lf_log_beta,
    .gamma_peak = lf_gamma_peak,
    .gamma_peak_slope = lf_gamma_peak_slope,
    .gamma_tail = lf_gamma_tail,
    .beta_tail = lf_beta_tail,
    .evaluate = lf_evaluate,
    .quantile = lf_quantile,
    .complement = lf_complement,
};
lf_private_math lf_private_maths;

#define TARGET
#define NAME(f) f##_baseline
#include "vector_loops.h"

/* On Windows, gcc misaligns wide vectors that it spills to the stack, and clang-cl lacks the
 * run-time support for the processor test. */
#if defined(__x86_64__) && defined(__GNUC__) && !defined(_WIN32)
#define HAS_WIDE_VECTORS

#define TARGET __attribute__((target("avx2,fma")))
#define NAME(f) f##_avx2
#include "vector_loops.h"

#ifdef __clang__
#define TARGET __attribute__((target("avx512f,avx512dq,fma"), min_vector_width(512)))
#else
#define TARGET __attribute__((target("avx512f,avx512dq,fma,prefer-vector-width=512")))
#endif
#define NAME(f) f##_avx512
#include "vector_loops.h"
#endif

int lf_has_instruction_set(const char *name)
{
#ifdef HAS_WIDE_VECTORS
    if (!strcmp(name, "avx2")) return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    if (!strcmp(name, "avx512"))
        return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
#endif
    return !strcmp(name, "baseline");
}

void lf_use_instruction_set(const char *name)
{
    if (!strcmp(name, "baseline")) install_baseline();
#ifdef HAS_WIDE_VECTORS
    if (!strcmp(name, "avx2")) install_avx2();
    if (!strcmp(name, "avx512")) install_avx512();
#endif
}
