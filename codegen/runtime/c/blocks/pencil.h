/* The least N for which diag(a M^2 + b + c/M^2) - N P^T P is singular. See symstat.reference.blocks.pencil. */
#include "blocks/symmetric.h"

#define PENCIL_MAX_WAVES 100000

typedef struct { int n, width; real *columns, *coupling, *room; } pencil;

/* Exact for one M, and a lower bound for a run of them; a `last` of 0 leaves the run open. */
static real pencil_least(const pencil *p, double first, double last) {
    const int n = p->n;
    real *scales = p->room, *values = scales + n, *matrix = values + n, *vectors = matrix + n * n;
    for (int i = 0; i < n; i++) {
        const real *c = p->columns + i * p->width, rest = last ? divide(c[2], exactly(last * last)) : exactly(0);
        scales[i] = divide(exactly(1), square_root(add(add(mul(c[0], exactly(first * first)), c[1]), rest)));
    }
    for (int i = 0; i < n * n; i++) matrix[i] = mul(p->coupling[i], mul(scales[i / n], scales[i % n]));
    return symmetric_spectrum(n, matrix, values, vectors, vectors + n * n) ? divide(exactly(1), values[n - 1]) : undecided();
}

static int pencil_exceeds(real a, real b) { return !may_be_zero(sub(a, b)) && sign_of(sub(a, b)) > 0; }

static real pencil_search(const pencil *p, int first, int last, real best) {
    const real bound = pencil_least(p, first, last);
    if (!is_finite(bound) || !is_finite(best)) return undecided();
    if (pencil_exceeds(bound, best)) return best;
    if (first == last) return pencil_exceeds(best, bound) ? bound : widened(best, sub(bound, middle(best)));
    return pencil_search(p, (first + last) / 2 + 1, last, pencil_search(p, first, (first + last) / 2, best));
}

static void block_pencil(machine *m, void **kept, const int32_t *options, const int32_t *operands, real *results) {
    const int rows = options[0], fixed = options[1], n = fixed + options[2], waves = options[3];
    pencil p = {n, rows + 3, malloc((size_t)n * (rows + 3 + 5 * n + 4) * sizeof(real)), NULL, NULL};
    (void)kept;
    if (!p.columns) return (void)stop(m, SS_EXHAUSTED);
    p.coupling = p.columns + n * p.width, p.room = p.coupling + n * n;
    for (int k = 0; k < n; k++) {
        real *column = p.columns + k * p.width;
        if (k >= fixed) set_variable(m, operands[0], exactly(k - fixed + 1), k - fixed + 1);
        for (int i = 0; i < p.width; i++) column[i] = value(m, operands[1 + (k < fixed ? k : fixed) * p.width + i]);
        for (int j = 0; j <= k; j++)
            p.coupling[k * n + j] = p.coupling[j * n + k] = symmetric_dot(rows, column + 3, p.columns + j * p.width + 3);
    }
    real best = pencil_least(&p, waves ? waves : 1, waves ? waves : 1);
    for (int first = 2; !waves && is_finite(best) && !pencil_exceeds(pencil_least(&p, first, 0), best); first *= 2)
        best = first > PENCIL_MAX_WAVES ? undecided() : pencil_search(&p, first, 2 * first - 1, best);
    results[0] = best;
    free(p.columns);
}
