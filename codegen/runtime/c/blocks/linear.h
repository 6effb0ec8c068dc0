/* A sparse linear system, by Gaussian elimination on balls. See symstat.reference.blocks.linear. */
#pragma once

typedef struct {
    int size, width;
    /* For each row and column, right sides included: 0 for a zero, else a place in `values`. */
    int32_t *cells;
    real *values;
    int64_t used, room;
} linear_system;

/* The place of a cell, made if need be; 0 if memory is short. */
static int32_t linear_cell(linear_system *s, int row, int column) {
    int32_t *cell = s->cells + (size_t)row * s->width + column;
    if (*cell) return *cell;
    if (s->used == s->room) {
        real *values = realloc(s->values, 2 * s->room * sizeof *values);
        if (!values) return 0;
        s->values = values, s->room *= 2;
    }
    s->values[s->used] = exactly(0);
    return *cell = (int32_t)s->used++;
}

/* Returns a state. `order` becomes the pivot row of each column; `columns` is room to work in. */
static int linear_eliminate(linear_system *s, const double *weights, int *order, int *columns) {
    for (int j = 0; j < s->size; j++) {
        int best = -1;
        double best_size = -INFINITY;
        for (int i = j; i < s->size; i++) {
            const int32_t cell = s->cells[(size_t)order[i] * s->width + j];
            if (!cell || may_be_zero(s->values[cell])) continue;
            const double size = log2_size(s->values[cell]) - weights[order[i]];
            if (best < 0 || size > best_size) best = i, best_size = size;
        }
        if (best < 0) return SS_UNDECIDED;
        const int row = order[best];
        order[best] = order[j], order[j] = row;
        const int32_t *pivot_row = s->cells + (size_t)row * s->width;
        const real inverse = s->values[pivot_row[j]] = divide(exactly(1), s->values[pivot_row[j]]);
        int count = 0;
        for (int k = j + 1; k < s->width; k++)
            if (pivot_row[k]) columns[count++] = k;
        for (int i = j + 1; i < s->size; i++) {
            const int32_t lead = s->cells[(size_t)order[i] * s->width + j];
            if (!lead) continue;
            const real factor = neg(mul(s->values[lead], inverse));
            for (int k = 0; k < count; k++) {
                const int32_t cell = linear_cell(s, order[i], columns[k]);
                if (!cell) return SS_EXHAUSTED;
                s->values[cell] = add(s->values[cell], mul(factor, s->values[pivot_row[columns[k]]]));
            }
        }
    }
    return SS_FINITE;
}

static void linear_substitute(const linear_system *s, const int *order, real *results) {
    for (int side = s->size; side < s->width; side++, results += s->size)
        for (int j = s->size - 1; j >= 0; j--) {
            const int32_t *row = s->cells + (size_t)order[j] * s->width;
            real sum = row[side] ? s->values[row[side]] : exactly(0);
            for (int k = j + 1; k < s->size; k++)
                if (row[k]) sum = sub(sum, mul(s->values[row[k]], results[k]));
            results[j] = mul(sum, s->values[row[j]]);
        }
}

static void block_linear(machine *m, void **kept, const int32_t *options, const int32_t *operands,
                         real *results) {
    const int size = options[0], sides = options[1], entries = options[2], given = entries + size * sides;
    linear_system s = {size, size + sides, NULL, NULL, 1, 2 * given + 2};
    s.cells = calloc((size_t)size * s.width, sizeof *s.cells);
    s.values = malloc(s.room * sizeof *s.values);
    double *weights = malloc(size * sizeof *weights);
    int *order = malloc((size + s.width) * sizeof *order), state = SS_EXHAUSTED;
    (void)kept;
    if (s.cells && s.values && weights && order) {
        for (int i = 0; i < size; i++) weights[i] = -INFINITY, order[i] = i;
        for (int k = 0; k < given; k++) {
            const real entry = value(m, operands[k]);
            const int row = k < entries ? options[3 + 2 * k] : (k - entries) % size;
            if (is_zero(entry)) continue;
            if (k < entries) weights[row] = fmax(weights[row], log2_size(entry));
            const int32_t cell = linear_cell(&s, row, k < entries ? options[4 + 2 * k] : size + (k - entries) / size);
            s.values[cell] = entry;
        }
        state = linear_eliminate(&s, weights, order, order + size);
    }
    if (state == SS_FINITE) linear_substitute(&s, order, results);
    if (state == SS_EXHAUSTED) stop(m, SS_EXHAUSTED);
    free(s.cells), free(s.values), free(weights), free(order);
}
