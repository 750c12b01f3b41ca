/* Runs every check on every instruction set that the processor has. */
#include <stdio.h>

#include "checks.h"

static int made, failed;

void expect(const char *subject, const char *what, double at, double found, double expected,
            double allowed)
{
    made++;
    if (found == expected || (isnan(found) && isnan(expected))) return;
    if (isfinite(expected) && fabs(found - expected) <= allowed) return;
    failed++;
    printf("%s: %s at %.17g is %.17g, not %.17g\n", subject, what, at, found, expected);
}

int main(void)
{
    const char *sets[] = {"baseline", "avx2", "avx512"};
    int status = 0;
    for (int i = 0; i < COUNT(sets); i++) {
        if (!lf_has_instruction_set(sets[i])) continue;
        lf_use_instruction_set(sets[i]);
        lf_prepare_quadrature(), lf_prepare_cumulation();
        made = failed = 0;
        check_maths();
        check_kernels();
        check_fits();
        printf("%s: %d comparisons, %d failed\n", sets[i], made, failed);
        status |= failed > 0;
    }
    return status;
}
