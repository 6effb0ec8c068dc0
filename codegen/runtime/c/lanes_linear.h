/* A sparse linear system in lanes. One lane's pivots serve all, and are kept until a residual shows that they do not.
 *
 * The error is A^-1 applied to the residual and to the errors of A and b. It is estimated from a few solves with
 * scattered weights, as the signs of these errors are unknown.
 */

#define TRIALS 3
#define SAFETY 4.0

typedef struct { _Alignas(64) double at[LANES]; } row_of_lanes;
/* cells[target] -= cells[factor] * cells[source]; in a solve, x[target] -= cells[factor] * x[source]. */
typedef struct { int32_t target, factor, source; } update;

typedef struct {
    uint64_t planned;
    int cell_count, *pivot_rows, *pivot_cells, *update_ends, *lower_ends, *upper_ends;
    update *updates, *lower, *upper;
    row_of_lanes *cells, *work;
} elimination;

static void free_elimination(elimination *e) {
    if (!e) return;
    free(e->pivot_rows), free(e->updates), free(e->lower), free(e->upper), free(e->cells), free(e->work), free(e);
}

static int append(update **list, int *count, update u) {
    if (!(*count & (*count - 1))) {
        update *longer = realloc(*list, (2 * (size_t)*count + 1) * sizeof *longer);
        if (!longer) return 0;
        *list = longer;
    }
    return (*list)[(*count)++] = u, 1;
}

/* Partial pivoting on the first lane, with each row scaled by its largest entry. NULL if the pattern is singular. */
static elimination *plan_elimination(const int32_t *options, const lanes *const *entries) {
    const int n = options[0];
    elimination *e = calloc(1, sizeof *e);
    int *cell = calloc((size_t)n * n + n, sizeof *cell), *done = cell + (size_t)n * n, updates = 0, lower = 0, upper = 0;
    double *dense = calloc((size_t)n * n + n, sizeof *dense), *weights = dense + (size_t)n * n;
    int ok = e && cell && dense && (e->pivot_rows = malloc(5 * (size_t)n * sizeof(int)));
    for (int k = 0; ok && k < options[2]; k++) {
        const int row = options[3 + 2 * k], at = row * n + options[4 + 2 * k];
        cell[at] = ++e->cell_count, dense[at] = entries[k]->value[0], weights[row] = fmax(weights[row], fabs(dense[at]));
    }
    if (ok) e->pivot_cells = e->pivot_rows + n, e->update_ends = e->pivot_rows + 2 * n, e->lower_ends = e->pivot_rows + 3 * n, e->upper_ends = e->pivot_rows + 4 * n;
    for (int j = 0; ok && j < n; j++) {
        int best = -1;
        for (int i = 0; i < n; i++)
            if (!done[i] && cell[i * n + j] && (best < 0 || fabs(dense[i * n + j]) / weights[i] > fabs(dense[best * n + j]) / weights[best])) best = i;
        if (!(ok = best >= 0)) break;
        done[best] = 1, e->pivot_rows[j] = best, e->pivot_cells[j] = cell[best * n + j] - 1;
        for (int k = j + 1; k < n; k++)
            if (cell[best * n + k]) ok &= append(&e->upper, &upper, (update){best, cell[best * n + k] - 1, k});
        for (int i = 0; i < n; i++) {
            if (done[i] || !cell[i * n + j]) continue;
            ok &= append(&e->lower, &lower, (update){i, cell[i * n + j] - 1, best});
            for (int k = j + 1; k < n; k++) {
                if (!cell[best * n + k]) continue;
                if (!cell[i * n + k]) cell[i * n + k] = ++e->cell_count;
                dense[i * n + k] -= dense[i * n + j] / dense[best * n + j] * dense[best * n + k];
                ok &= append(&e->updates, &updates, (update){cell[i * n + k] - 1, cell[i * n + j] - 1, cell[best * n + k] - 1});
            }
        }
        e->update_ends[j] = updates, e->lower_ends[j] = lower, e->upper_ends[j] = upper;
    }
    ok = ok && (e->cells = aligned_alloc(64, e->cell_count * sizeof *e->cells)) && (e->work = aligned_alloc(64, 3 * n * sizeof *e->work));
    free(cell), free(dense);
    return ok ? e : (free_elimination(e), NULL);
}

SS_INLINE void take_product(row_of_lanes *restrict target, const row_of_lanes *restrict a, const row_of_lanes *restrict b) {
    EACH target->at[i] -= a->at[i] * b->at[i];
}

SS_INLINE void scale(row_of_lanes *restrict target, const row_of_lanes *restrict a, const row_of_lanes *restrict b) {
    EACH target->at[i] = a->at[i] * b->at[i];
}

/* Afterwards a pivot's cell holds its reciprocal. */
static SS_DISPATCHED void factorise(const elimination *e, int n) {
    for (int j = 0, lower = 0, k = 0; j < n; j++) {
        row_of_lanes *restrict pivot = e->cells + e->pivot_cells[j];
        EACH pivot->at[i] = 1 / pivot->at[i];
        for (; lower < e->lower_ends[j]; lower++) {
            row_of_lanes *restrict factor = e->cells + e->lower[lower].factor;
            EACH factor->at[i] *= pivot->at[i];
        }
        for (; k < e->update_ends[j]; k++)
            take_product(e->cells + e->updates[k].target, e->cells + e->updates[k].factor, e->cells + e->updates[k].source);
    }
}

/* Consumes the right side. */
static SS_DISPATCHED void substitute(const elimination *e, int n, row_of_lanes *side, row_of_lanes *x) {
    for (int k = 0; k < e->lower_ends[n - 1]; k++)
        take_product(side + e->lower[k].target, e->cells + e->lower[k].factor, side + e->lower[k].source);
    for (int j = n - 1; j >= 0; j--) {
        for (int k = j ? e->upper_ends[j - 1] : 0; k < e->upper_ends[j]; k++)
            take_product(side + e->upper[k].target, e->cells + e->upper[k].factor, x + e->upper[k].source);
        scale(x + j, side + e->pivot_rows[j], e->cells + e->pivot_cells[j]);
    }
}

SS_INLINE void charge_entry(row_of_lanes *restrict residual, row_of_lanes *restrict bound, const lanes *restrict a, const row_of_lanes *restrict x) {
    EACH residual->at[i] -= a->value[i] * x->at[i], bound->at[i] += (a->error[i] + SS_UNIT * fabs(a->value[i])) * fabs(x->at[i]);
}

/* `operands` are the entries and then the right sides. */
static SS_DISPATCHED void solve_in_lanes(const elimination *e, const int32_t *options, const lanes *const *operands, lanes *results) {
    const int n = options[0], entries = options[2];
    row_of_lanes *restrict side = e->work, *restrict x = e->work + n, *restrict bounds = e->work + 2 * n;
    for (int k = 0; k < entries; k++) memcpy(e->cells + k, operands[k]->value, sizeof *e->cells);
    memset(e->cells + entries, 0, (e->cell_count - entries) * sizeof *e->cells);
    factorise(e, n);
    for (const lanes *const *b = operands + entries; b < operands + entries + n * options[1]; b += n, results += n) {
        for (int j = 0; j < n; j++) memcpy(side + j, b[j]->value, sizeof *side);
        substitute(e, n, side, x);
        for (int j = 0; j < n; j++) {
            memcpy(side + j, b[j]->value, sizeof *side), memcpy(bounds + j, b[j]->error, sizeof *side);
            memcpy(results[j].value, x + j, sizeof *x), memset(results[j].error, 0, sizeof *x);
        }
        for (int k = 0; k < entries; k++) charge_entry(side + options[3 + 2 * k], bounds + options[3 + 2 * k], operands[k], x + options[4 + 2 * k]);
        for (int j = 0; j < n; j++) EACH bounds[j].at[i] += fabs(side[j].at[i]);
        uint32_t chance = 1917;
        for (int trial = 0; trial < TRIALS; trial++) {
            for (int j = 0; j < n; j++) {
                chance = chance * 1664525u + 1013904223u;
                const double weight = (chance >> 31 ? -SAFETY : SAFETY) / TRIALS * (0.5 + (chance >> 8 & 0xffff) / 65536.0);
                EACH side[j].at[i] = weight * bounds[j].at[i];
            }
            substitute(e, n, side, x);
            for (int j = 0; j < n; j++) EACH results[j].error[i] += fabs(x[j].at[i]);
        }
    }
}
