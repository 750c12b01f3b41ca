/* Linear algebra for matrices of a few rows, where calling LAPACK would cost more than the work. */
#include <string.h>

#include "search.h"

double lf_inner(const double *a, const double *b, int n)
{
    double sum = 0;
    for (int i = 0; i < n; i++) sum += a[i] * b[i];
    return sum;
}

/* Adds the part of `vector` that the basis lacks, if there is any. Returns the new size. */
int lf_append_orthonormal(lf_vector *basis, int size, const double *vector, int n)
{
    if (size >= n) return size;
    double *next = basis[size], before = lf_inner(vector, vector, n);
    memcpy(next, vector, (size_t)n * sizeof *next);
    for (int pass = 0; pass < 2; pass++)
        for (int k = 0; k < size; k++) {
            double overlap = lf_inner(next, basis[k], n);
            for (int i = 0; i < n; i++) next[i] -= overlap * basis[k][i];
        }
    double after = lf_inner(next, next, n);
    if (!(after > 1e-10 * before)) return size;
    for (int i = 0; i < n; i++) next[i] /= sqrt(after);
    return size + 1;
}

static void rotate(double *a, double *b, double cosine, double sine)
{
    double first = *a;
    *a = cosine * first - sine * *b;
    *b = sine * first + cosine * *b;
}

/* Jacobi's method, which keeps small eigenvalues accurate beside large ones. The rows of `vectors`
 * (of length n) are turned with the matrix, and end as its eigenvectors, the smallest in size first.
 * The matrix is overwritten. */
void lf_eigen(lf_vector *matrix, int size, double *values, lf_vector *vectors, int n)
{
    for (int sweep = 0, turned = 1; turned && sweep < 30; sweep++) {
        turned = 0;
        for (int p = 0; p < size; p++)
            for (int q = p + 1; q < size; q++) {
                double off = matrix[p][q];
                if (!(off * off > 1e-20 * fabs(matrix[p][p] * matrix[q][q]))) continue;
                double angle = (matrix[q][q] - matrix[p][p]) / (2 * off);
                double tangent = copysign(1, angle) / (fabs(angle) + sqrt(1 + angle * angle));
                double cosine = 1 / sqrt(1 + tangent * tangent), sine = tangent * cosine;
                for (int k = 0; k < size; k++) rotate(&matrix[k][p], &matrix[k][q], cosine, sine);
                for (int k = 0; k < size; k++) rotate(&matrix[p][k], &matrix[q][k], cosine, sine);
                for (int k = 0; k < n; k++) rotate(&vectors[p][k], &vectors[q][k], cosine, sine);
                matrix[p][q] = matrix[q][p] = 0;
                turned = 1;
            }
    }
    for (int p = 0; p < size; p++) {
        values[p] = matrix[p][p];
        for (int q = p; q > 0 && fabs(values[q]) < fabs(values[q - 1]); q--) {
            double value = values[q];
            values[q] = values[q - 1], values[q - 1] = value;
            for (int k = 0; k < n; k++) rotate(&vectors[q][k], &vectors[q - 1][k], 0, 1);
        }
    }
}
