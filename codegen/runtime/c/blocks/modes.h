/* All solutions of A v = lambda F v. See symstat.reference.blocks.modes. */
#include "blocks/symmetric.h"

static void block_modes(machine *m, void **kept, const int32_t *options, const int32_t *operands, real *results) {
    const int n = options[0];
    real *a = malloc((size_t)(4 * n + 5) * n * sizeof *a);
    (void)kept;
    if (!a) return (void)stop(m, SS_EXHAUSTED);
    real *vectors = a + n * n, *values = vectors + n * n, *pivots = values + n, *beside = pivots + n;
    for (int i = 0; i < n; i++)
        for (int j = 0; j <= i; j++) a[i * n + j] = a[j * n + i] = value(m, *operands++);
    for (int i = 0; i < n; i++) { /* Cholesky's factor */
        beside[i] = i ? divide(value(m, operands[n + i - 1]), pivots[i - 1]) : exactly(0);
        pivots[i] = square_root(sub(value(m, operands[i]), mul(beside[i], beside[i])));
    }
    for (int step = 1, other = n, pass = 0; pass < 2; pass++, step = n, other = 1)
        for (int line = 0; line < n; line++)
            for (int i = 0; i < n; i++) {
                real *entry = a + line * other + i * step;
                *entry = divide(i ? sub(*entry, mul(beside[i], entry[-step])) : *entry, pivots[i]);
            }
    for (int k = 0, found = symmetric_spectrum(n, a, values, vectors, beside + n); found && k < n; k++) {
        real *v = results + k * (n + 1) + 1, lean = exactly(0);
        v[-1] = values[k];
        for (int i = n - 1; i >= 0; i--) {
            const real rest = i + 1 < n ? mul(beside[i + 1], v[i + 1]) : exactly(0);
            v[i] = divide(sub(vectors[k * n + i], rest), pivots[i]);
            lean = add(lean, mul(v[i], exactly(1 / (i + 3.141592653589793))));
        }
        for (int i = 0; sign_of(lean) < 0 && i < n; i++) v[i] = neg(v[i]);
    }
    free(a);
}
