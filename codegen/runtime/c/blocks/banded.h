/* A large banded system: eliminated once in doubles, and refined with residuals in balls.
 * See symstat.reference.blocks.banded. Here the error is taken from the last correction. */
#include "blocks/linear.h"

typedef struct {
    int size, below, above, border;
    /* Whole rows, of which only the band and the border are ever touched. Row j holds the factors of step j. */
    double **rows, *factors, *scales;
    int *pivots;
} banded_system;

static int banded_limit(int wanted, int most) { return wanted < most ? wanted : most; }

static void banded_eliminate(banded_system *s) {
    const int inner = s->size - s->border;
    for (int j = 0; j < s->size; j++) {
        const int last = banded_limit(j + s->below, s->size - 1), end = banded_limit(j + s->below + s->above + 1, inner);
        int best = j;
        for (int i = j + 1; i <= last; i++) best = fabs(s->rows[i][j]) > fabs(s->rows[best][j]) ? i : best;
        double *pivot = s->rows[best];
        s->pivots[j] = best, s->rows[best] = s->rows[j], s->rows[j] = pivot;
        for (int i = j + 1; i <= last; i++) {
            double *row = s->rows[i];
            const double factor = s->factors[(size_t)j * s->below + i - j - 1] = row[j] / pivot[j];
            for (int k = j + 1; k < end && factor != 0; k++) row[k] -= factor * pivot[k];
            for (int k = j < inner ? inner : j + 1; k < s->size; k++) row[k] -= factor * pivot[k];
        }
    }
}

/* In place. Returns the largest entry of the solution, or NaN. */
static double banded_substitute(const banded_system *s, double *x) {
    const int inner = s->size - s->border;
    double largest = 0;
    for (int j = 0; j < s->size; j++) x[j] *= s->scales[j];
    for (int j = 0; j < s->size; j++) {
        const double lead = x[s->pivots[j]];
        x[s->pivots[j]] = x[j], x[j] = lead;
        for (int i = j + 1; i <= banded_limit(j + s->below, s->size - 1); i++) x[i] -= s->factors[(size_t)j * s->below + i - j - 1] * lead;
    }
    for (int j = s->size - 1; j >= 0; j--) {
        for (int k = j + 1; k < banded_limit(j + s->below + s->above + 1, inner); k++) x[j] -= s->rows[j][k] * x[k];
        for (int k = j < inner ? inner : j + 1; k < s->size; k++) x[j] -= s->rows[j][k] * x[k];
        x[j] /= s->rows[j][j];
        largest = isfinite(x[j]) && isfinite(largest) ? fmax(largest, fabs(x[j])) : NAN;
    }
    return largest;
}

/* Returns whether the corrections fell to the level of the residuals' own errors. */
static int banded_refine(machine *m, const banded_system *s, const int32_t *options, const int32_t *operands,
                         real *residual, double *step, real *x) {
    const int size = s->size, entries = options[2];
    real before = undecided();
    for (int i = 0; i < size; i++) x[i] = exactly(0);
    for (;;) {
        for (int i = 0; i < size; i++) residual[i] = value(m, operands[entries + i]);
        for (int k = 0; k < entries; k++)
            residual[options[3 + 2 * k]] = sub(residual[options[3 + 2 * k]], mul(value(m, operands[k]), x[options[4 + 2 * k]]));
        double largest = -INFINITY;
        for (int i = 0; i < size; i++) {
            if (!is_finite(residual[i])) return 0;
            largest = fmax(largest, fmax(log2_size(residual[i]), log2_error(residual[i])));
        }
        if (largest == -INFINITY) return 1;
        const int64_t exponent = (int64_t)largest;
        for (int i = 0; i < size; i++) step[i] = approximately(times_two_to(error_of(residual[i]), -exponent));
        const double noise = banded_substitute(s, step);
        for (int i = 0; i < size; i++) step[i] = approximately(times_two_to(residual[i], -exponent));
        const double change = banded_substitute(s, step);
        const real now = times_two_to(exactly(change), exponent);
        if (!isfinite(change + noise)) return 0;
        if (change <= 4 * noise) {
            for (int i = 0; i < size; i++) x[i] = widened(x[i], times_two_to(exactly(16 * noise), exponent));
            return 1;
        }
        if (is_finite(before) && sign_of(sub(times_two_to(now, 4), before)) > 0) return 0;
        for (int i = 0; i < size; i++) x[i] = middle(add(x[i], times_two_to(exactly(step[i]), exponent)));
        before = now;
    }
}

static void block_banded(machine *m, void **kept, const int32_t *options, const int32_t *operands, real *results) {
    const int size = options[0], entries = options[2];
    const int32_t *places = options + 3;
    banded_system s = {size, options[3 + 2 * entries], 0, options[3 + 2 * entries]};
    for (int k = 0; k < entries; k++) {
        const int offset = places[2 * k + 1] - places[2 * k];
        if (-offset > s.below) s.below = -offset;
        if (offset > s.above && places[2 * k + 1] < size - s.border) s.above = offset;
    }
    double *matrix = calloc((size_t)size * (size + s.below + 2), sizeof *matrix);
    real *residual = malloc(size * sizeof *residual);
    s.rows = malloc(size * sizeof *s.rows), s.pivots = malloc(size * sizeof *s.pivots);
    int is_solved = 0;
    if (matrix && residual && s.rows && s.pivots) {
        s.scales = matrix + (size_t)size * size, s.factors = s.scales + 2 * size;
        for (int i = 0; i < size; i++) s.rows[i] = matrix + (size_t)i * size;
        for (int k = 0; k < entries; k++) s.scales[places[2 * k]] += fabs(approximately(value(m, operands[k])));
        for (int i = 0; i < size; i++) s.scales[i] = 1 / s.scales[i];
        for (int k = 0; k < entries; k++)
            s.rows[places[2 * k]][places[2 * k + 1]] = approximately(value(m, operands[k])) * s.scales[places[2 * k]];
        banded_eliminate(&s);
        is_solved = banded_refine(m, &s, options, operands, residual, s.scales + size, results);
    }
    free(matrix), free(residual), free(s.rows), free(s.pivots);
    for (int i = 0; i < size && !is_solved; i++) results[i] = undecided();
    if (!is_solved && !m->stopped) block_linear(m, kept, options, operands, results);
}
