/* For blocks that solve a truncated system in doubles. See symstat.reference.doubles. */
#pragma once

#define DENSE_PANEL 48
#define DENSE_ROWS 4
#define DENSE_VECTORS 3
#define DENSE_DEPTH 192
/* GCC keeps a vector in memory if it is wider than a register, at a tenth of the speed. */
#if defined(__AVX512F__)
#define DENSE_LANES 8
#elif defined(__AVX__) || (defined(__x86_64__) && !defined(SYMSTAT_NO_DISPATCH))
#define DENSE_LANES 4
#else
#define DENSE_LANES 2
#endif
#define DENSE_COLUMNS (DENSE_VECTORS * DENSE_LANES)

typedef double dense_vector __attribute__((vector_size(8 * DENSE_LANES), aligned(8)));

/* c -= a b, for matrices stored by rows with the strides sa, sb and sc. */
static SS_DISPATCHED void dense_subtract_product(int rows, int columns, int depth, const double *a, size_t sa,
                                                 const double *b, size_t sb, double *c, size_t sc) {
    for (int k0 = 0; k0 < depth; k0 += DENSE_DEPTH)
        for (int j0 = 0; j0 < columns; j0 += DENSE_COLUMNS) {
            const int deep = depth - k0 < DENSE_DEPTH ? depth - k0 : DENSE_DEPTH;
            const int wide = columns - j0 < DENSE_COLUMNS ? columns - j0 : DENSE_COLUMNS;
            dense_vector packed[DENSE_DEPTH][DENSE_VECTORS];
            if (wide < DENSE_COLUMNS) memset(packed, 0, sizeof packed);
            for (int k = 0; k < deep; k++) memcpy(packed[k], b + (k0 + k) * sb + j0, wide * sizeof *b);
            for (int i0 = 0; i0 < rows; i0 += DENSE_ROWS) {
                const double *from[DENSE_ROWS];
                dense_vector sums[DENSE_ROWS][DENSE_VECTORS] = {0};
                double totals[DENSE_ROWS][DENSE_COLUMNS];
                for (int i = 0; i < DENSE_ROWS; i++) from[i] = a + (i0 + i < rows ? i0 + i : i0) * sa + k0;
                for (int k = 0; k < deep; k++)
#pragma GCC unroll 4
                    for (int i = 0; i < DENSE_ROWS; i++)
#pragma GCC unroll 3
                        for (int v = 0; v < DENSE_VECTORS; v++) sums[i][v] += from[i][k] * packed[k][v];
                memcpy(totals, sums, sizeof totals);
                for (int i = 0; i < DENSE_ROWS && i0 + i < rows; i++)
                    for (int j = 0; j < wide; j++) c[(i0 + i) * sc + j0 + j] -= totals[i][j];
            }
        }
}

static SS_DISPATCHED void dense_subtract_row(int count, double factor, const double *restrict from, double *restrict to) {
    for (int j = 0; j < count; j++) to[j] -= factor * from[j];
}

/* Gauss with row exchanges. The columns from `size` to `width` are right sides, and become the solutions. */
static void dense_solve(int size, int width, double *a) {
    const size_t w = width;
    for (int first = 0; first < size; first += DENSE_PANEL) {
        const int last = first + DENSE_PANEL < size ? first + DENSE_PANEL : size;
        for (int j = first; j < last; j++) {
            int best = j;
            for (int i = j + 1; i < size; i++) best = fabs(a[i * w + j]) > fabs(a[best * w + j]) ? i : best;
            for (int k = first; k < width && best != j; k++) {
                const double kept = a[j * w + k];
                a[j * w + k] = a[best * w + k], a[best * w + k] = kept;
            }
            for (int i = j + 1; i < size; i++)
                if (a[i * w + j] != 0)
                    dense_subtract_row(last - j - 1, a[i * w + j] /= a[j * w + j], a + j * w + j + 1, a + i * w + j + 1);
        }
        for (int j = first; j < last; j++)
            for (int i = j + 1; i < last; i++) dense_subtract_row(width - last, a[i * w + j], a + j * w + last, a + i * w + last);
        if (last < size)
            dense_subtract_product(size - last, width - last, last - first, a + last * w + first, w, a + first * w + last, w,
                                   a + last * w + last, w);
    }
    for (int j = size - 1; j >= 0; j--) {
        for (int k = size; k < width; k++) a[j * w + k] /= a[j * w + j];
        for (int i = 0; i < j; i++) dense_subtract_row(width - size, a[i * w + j], a + j * w + size, a + i * w + size);
    }
}

/* Follows the largest entry and the largest error of a column of values. */
typedef struct { double size, error; } dense_column;

static double dense_rounded(machine *m, int node, dense_column *column) {
    const real x = value(m, node);
    const double rounded = !is_finite(x) ? NAN : may_be_zero(x) ? 0 : approximately(x);
    column->size = fmax(column->size, fabs(rounded));
    column->error = isfinite(rounded) ? fmax(column->error, approximately(error_of(x))) : INFINITY;
    return rounded;
}

static int dense_is_precise(dense_column c) { return c.size ? c.error <= 0x1p-48 * c.size : isfinite(c.error); }

/* Returns whether they are precise. */
static int dense_take(machine *m, const int32_t **operands, int count, double *values) {
    dense_column column = {0, 0};
    for (int k = 0; k < count; k++) values[k] = dense_rounded(m, *(*operands)++, &column);
    return dense_is_precise(column);
}

/* A solution, after the parameters that it belongs to. The last few are shared by all precisions and threads. */
#define DENSE_KEPT 64
typedef struct { const int32_t *operands; size_t keys, length; double data[]; } dense_solution;
__attribute__((weak)) dense_solution *ss_solutions[DENSE_KEPT];
__attribute__((weak)) unsigned ss_solution_count;
__attribute__((weak)) char ss_solution_lock;

static size_t dense_bytes(const dense_solution *s) { return sizeof *s + (s->keys + s->length) * sizeof(double); }
static double *dense_values(void *solution) { return ((dense_solution *)solution)->data + ((dense_solution *)solution)->keys; }

static dense_solution *dense_new_solution(const machine *m, const int32_t *operands, size_t length) {
    const size_t keys = m->program->input_count - SS_COORDINATES;
    dense_solution *s = calloc(1, sizeof *s + (keys + length) * sizeof(double));
    if (!s) return NULL;
    *s = (dense_solution){operands, keys, length};
    for (size_t k = 0; k < keys; k++) s->data[k] = m->given[SS_COORDINATES + k] ? m->inputs[SS_COORDINATES + k] : NAN;
    return s;
}

static dense_solution *dense_copy(const dense_solution *s) {
    dense_solution *copy = malloc(dense_bytes(s));
    return copy ? memcpy(copy, s, dense_bytes(s)) : NULL;
}

static void dense_lock(void) { while (__atomic_test_and_set(&ss_solution_lock, __ATOMIC_ACQUIRE)) continue; }
static void dense_unlock(void) { __atomic_clear(&ss_solution_lock, __ATOMIC_RELEASE); }

typedef dense_solution *dense_solver(machine *m, const int32_t *options, const int32_t *operands);

/* Leaves the solution in `kept`, and returns whether there is one. */
static int dense_remembered(machine *m, void **kept, const int32_t *options, const int32_t *operands, dense_solver *solve) {
    dense_solution *key = dense_new_solution(m, operands, 0), *found = NULL;
    dense_lock();
    for (int k = 0; k < DENSE_KEPT && key && !found; k++) {
        const dense_solution *old = ss_solutions[k];
        if (old && old->operands == operands && !memcmp(old->data, key->data, key->keys * sizeof(double))) found = dense_copy(old);
    }
    dense_unlock();
    if (!found && (found = solve(m, options, operands))) {
        int is_good = !m->stopped;
        for (size_t k = 0; k < found->length; k++) is_good &= isfinite(dense_values(found)[k]);
        if (!is_good) free(found), found = NULL;
        else {
            dense_lock();
            dense_solution **oldest = ss_solutions + ss_solution_count++ % DENSE_KEPT;
            free(*oldest), *oldest = dense_copy(found), dense_unlock();
        }
    }
    free(key), free(*kept);
    return (*kept = found) != NULL;
}

/* The same for a look-up, whose `handle` is a result of the block that solves. A formula may hold several of those. */
static int dense_looked_up(machine *m, void **kept, int handle, dense_solver *solve) {
    const int32_t *head = m->program->pool + m->program->nodes[m->program->nodes[handle].a].b, *operands = head + 3 + head[0];
    return (*kept && ((dense_solution *)*kept)->operands == operands) || dense_remembered(m, kept, head + 3, operands, solve);
}
