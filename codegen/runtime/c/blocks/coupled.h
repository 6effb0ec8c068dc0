/* Two groups of series and some single unknowns, truncated. See symstat.reference.blocks.coupled.
 * The solution holds the two counts, the single unknowns, and then each group's coefficients by harmonics. */
#include "blocks/dense.h"

#define COUPLED_MAX_HARMONICS 100000

typedef struct {
    int size, width, count, used;
    /* Where the parts of a row of the table begin. The wave number and the matrix come first. */
    int constants, traces, columns, rows;
    double *table, *scales, *faded, *totals;
} coupled_group;

typedef struct { int count; double *matrix, *constants, *scales, *totals; } coupled_singles;

static const double *coupled_row(const coupled_group *g, int harmonic) { return g->table + (size_t)harmonic * g->width; }

static int coupled_tabulate(machine *m, coupled_group *g, int variable, const int32_t *nodes, double top) {
    int is_precise = 1;
    for (g->count = 0; g->size && g->count < COUPLED_MAX_HARMONICS; g->count++) {
        set_variable(m, variable, exactly(g->count + 1), 0);
        if (!is_finite(value(m, nodes[0])) || !(approximately(value(m, nodes[0])) < top)) break;
    }
    const size_t unknowns = (size_t)g->count * g->size;
    dense_column *columns = calloc(g->width, sizeof *columns);
    g->table = malloc(((size_t)g->count * g->width + 2 * unknowns + 1) * sizeof *g->table);
    if (!columns || !g->table) return free(columns), stop(m, SS_EXHAUSTED), 0;
    g->scales = g->table + (size_t)g->count * g->width, g->faded = g->scales + unknowns;
    for (int k = 0; k < g->count && !m->stopped; k++) {
        double *row = g->table + (size_t)k * g->width;
        set_variable(m, variable, exactly(k + 1), 0);
        for (int j = 0; j < g->width; j++) row[j] = dense_rounded(m, nodes[j], columns + j);
        for (int i = 0; i < g->size; i++) g->scales[k * g->size + i] = 1 / sqrt(fabs(row[1 + i * g->size + i]));
    }
    for (int j = 0; j < g->width; j++) is_precise &= dense_is_precise(columns[j]);
    return free(columns), is_precise && !m->stopped;
}

static void coupled_fade(coupled_group *g, double level) {
    for (g->used = 0; g->used < g->count && *coupled_row(g, g->used) < level; g->used++)
        for (int i = g->used * g->size; i < (g->used + 1) * g->size; i++)
            g->faded[i] = g->scales[i] * exp(-18 * pow(*coupled_row(g, g->used) / level, 8));
}

/* One scaled equation: its own harmonic's part goes to `own`, and the single unknowns' and the constant to `rest`. */
static void coupled_equation(const coupled_group *g, const coupled_singles *s, int unknown, double *own, double *rest) {
    const int i = unknown % g->size;
    const double *row = coupled_row(g, unknown / g->size), *scales = g->scales + unknown - i;
    for (int j = 0; j < g->size; j++) own[j] = row[1 + i * g->size + j] * scales[i] * scales[j];
    for (int k = 0; k < s->count; k++) rest[k] = row[g->columns + i * s->count + k] * g->faded[unknown] * s->scales[k];
    rest[s->count] = row[g->constants + i] * g->faded[unknown];
}

static double coupled_sensed(const coupled_group *g, const coupled_singles *s, int unknown, int k) {
    return coupled_row(g, unknown / g->size)[g->rows + unknown % g->size * s->count + k] * g->faded[unknown] * s->scales[k];
}

static double coupled_crossing(const coupled_group *groups, const double *crossing, int first, int second) {
    const coupled_group *p = groups, *q = groups + 1;
    const int i = first % p->size, j = second % q->size;
    const double *left = coupled_row(p, first / p->size), *right = coupled_row(q, second / q->size);
    const double a = *left * *left, b = *right * *right, *c = crossing + 4 * (i * q->size + j);
    const double traces = p->faded[first] * left[p->traces + j] * q->faded[second] * right[q->traces + i];
    return traces * (c[0] + c[1] * a + (c[2] + c[3] * a) * b) / ((a + b) * (a + b));
}

/* Adds the weighted solution at one level to the totals. Returns 0 if memory is short. */
static int coupled_level(coupled_group *groups, const double *crossing, coupled_singles *s, double level, double weight) {
    coupled_fade(groups, level), coupled_fade(groups + 1, level);
    const int turned = groups[0].used * groups[0].size < groups[1].used * groups[1].size;
    const coupled_group *large = groups + turned, *small = groups + !turned;
    const int many = large->used * large->size, few = small->used * small->size, size = few + s->count, n = large->size;
    const size_t width = size + 1;
    double *sources = calloc((many + size) * width + (size_t)size * many + n * (n + width), sizeof *sources);
    if (!sources) return 0;
    double *dense = sources + many * width, *sensed = dense + size * width, *block = sensed + (size_t)size * many;
    for (int first = 0; first < many; first += n) {
        for (int i = 0, e = first; i < n; i++, e++) {
            double *row = block + i * (n + width);
            coupled_equation(large, s, e, row, row + n + few);
            for (int j = 0; j < few; j++)
                sensed[(size_t)j * many + e] = row[n + j] = coupled_crossing(groups, crossing, turned ? j : e, turned ? e : j);
            for (int k = 0; k < s->count; k++) sensed[(size_t)(few + k) * many + e] = coupled_sensed(large, s, e, k);
        }
        dense_solve(n, n + width, block);
        for (int i = 0; i < n; i++) memcpy(sources + (first + i) * width, block + i * (n + width) + n, width * sizeof *block);
    }
    for (int j = 0; j < few; j++) coupled_equation(small, s, j, dense + j * width + j - j % small->size, dense + j * width + few);
    for (int k = 0; k < s->count; k++) {
        double *row = dense + (few + k) * width;
        for (int j = 0; j < few; j++) row[j] = coupled_sensed(small, s, j, k);
        for (int j = 0; j < s->count; j++) row[few + j] = s->matrix[k * s->count + j] * s->scales[k] * s->scales[j];
        row[size] = s->constants[k] * s->scales[k];
    }
    dense_subtract_product(size, width, many, sensed, many, sources, width, dense, width);
    dense_solve(size, width, dense);
    double *rest = sensed; /* which is done with; the solution has the opposite sign */
    for (int j = 0; j < size; j++) rest[j] = -dense[j * width + size];
    for (int e = 0; e < many; e++) {
        double sum = sources[e * width + size];
        for (int j = 0; j < size; j++) sum += sources[e * width + j] * rest[j];
        large->totals[e] -= weight * sum * large->faded[e];
    }
    for (int j = 0; j < few; j++) small->totals[j] += weight * rest[j] * small->faded[j];
    for (int k = 0; k < s->count; k++) s->totals[k] += weight * rest[few + k] * s->scales[k];
    return free(sources), 1;
}

static dense_solution *coupled_solve(machine *m, const int32_t *options, const int32_t *operands) {
    const int count = options[3], levels = options[4], pairs = 4 * options[1] * options[2];
    const int32_t *next = operands + 2;
    double top, *weights = malloc((levels + pairs + count * (count + 2)) * sizeof *weights), *crossing = weights + levels;
    if (!weights) return stop(m, SS_EXHAUSTED), NULL;
    coupled_singles s = {count, crossing + pairs, crossing + pairs + count * count, crossing + pairs + count * (count + 1)};
    coupled_group groups[2] = {{options[1]}, {options[2]}};
    dense_solution *found = NULL;
    int is_good = dense_take(m, &next, 1, &top) && dense_take(m, &next, levels, weights);
    next += levels * (options[5] - 1);
    for (coupled_group *g = groups; g < groups + 2 && is_good; next += g++->width) {
        g->constants = 1 + g->size * g->size, g->traces = g->constants + g->size;
        g->columns = g->traces + options[1] + options[2] - g->size, g->rows = g->columns + g->size * count;
        g->width = g->rows + g->size * count;
        is_good = coupled_tabulate(m, g, operands[g - groups], next, top);
    }
    is_good = is_good && dense_take(m, &next, pairs, crossing) && dense_take(m, &next, count * count, s.matrix) &&
              dense_take(m, &next, count, s.constants) && dense_take(m, &next, count, s.scales);
    if (is_good) {
        const size_t first = (size_t)groups[0].count * groups[0].size;
        if ((found = dense_new_solution(m, operands, 2 + count + first + (size_t)groups[1].count * groups[1].size))) {
            double *values = dense_values(found);
            values[0] = groups[0].count, values[1] = groups[1].count;
            s.totals = values + 2, groups[0].totals = s.totals + count, groups[1].totals = groups[0].totals + first;
        }
        for (int k = 0; k < count; k++) s.scales[k] = 1 / sqrt(fabs(s.matrix[k * count + k]) + s.scales[k]);
        for (int k = 0; k < levels && found; k++)
            if (weights[k] != 0 && !coupled_level(groups, crossing, &s, top * exp2(-k / 2.0), weights[k])) free(found), found = NULL;
        if (!found) stop(m, SS_EXHAUSTED);
    }
    free(groups[0].table), free(groups[1].table), free(weights);
    return found;
}

static void block_coupled(machine *m, void **kept, const int32_t *options, const int32_t *operands, real *results) {
    if (!options[0]) {
        if (!dense_remembered(m, kept, options, operands, coupled_solve)) return;
        const double *values = dense_values(*kept);
        results[0] = exactly(2 + options[3]); /* the handle: where the coefficients begin */
        for (int k = 0; k < 2 + options[3]; k++) results[1 + k] = exactly(values[k]);
        return;
    }
    const real handle = value(m, operands[0]);
    if (!is_finite(handle) || !is_finite(value(m, operands[1])) || !dense_looked_up(m, kept, operands[0], coupled_solve)) return;
    const int group = options[1], size = options[2], k = (int)approximately(value(m, operands[1])) - 1;
    const double *values = dense_values(*kept), *end = values + ((dense_solution *)*kept)->length;
    const double *first = group ? end - (size_t)values[1] * size : values + (int)approximately(handle);
    for (int i = 0; i < size; i++) results[i] = exactly(k < values[group] ? first[k * size + i] : 0);
}
