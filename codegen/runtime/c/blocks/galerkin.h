/* Ritz's method on a square, with products of polynomials. See symstat.reference.blocks.galerkin. */
#include "blocks/dense.h"

#define GALERKIN_ROOM 65
#define GALERKIN_HEAD 13

/* Of one axis: the derivatives 0 to 3 of each function. */
typedef double galerkin_basis[4][GALERKIN_ROOM];

/* Returns how many functions there are. */
static int galerkin_functions(int degree, const int32_t *held, double u, galerkin_basis f) {
    double p[GALERKIN_ROOM + 1] = {1, u}, slope[GALERKIN_ROOM + 1] = {0, 1};
    int n = 0;
    for (int k = 1; k < degree; k++)
        p[k + 1] = ((2 * k + 1) * u * p[k] - k * p[k - 1]) / (k + 1), slope[k + 1] = slope[k - 1] + (2 * k + 1) * p[k];
    for (int k = 0; k < 4; k++) {
        if (held[k]) continue;
        const double e = k < 2 ? -1 : 1, value[4] = {2, 3 * e, 0, -e}, turn[4] = {-e, -1, e, 1}, *c = k % 2 ? turn : value;
        f[0][n] = (c[0] + u * (c[1] + u * (c[2] + u * c[3]))) / 4, f[1][n] = (c[1] + u * (2 * c[2] + 3 * u * c[3])) / 4;
        f[2][n] = (2 * c[2] + 6 * u * c[3]) / 4, f[3][n++] = 6 * c[3] / 4;
    }
    for (int k = 2; k <= degree - 2; k++) {
        f[0][n] = ((p[k + 2] - p[k]) / (2 * k + 3) - (p[k] - p[k - 2]) / (2 * k - 1)) / (2 * k + 1);
        f[1][n] = (p[k + 1] - p[k - 1]) / (2 * k + 1), f[2][n] = p[k], f[3][n++] = slope[k];
    }
    return n;
}

static void galerkin_gauss(int count, double *nodes, double *weights) {
    for (int i = 0; i < count; i++) {
        long double u = -cos(3.141592653589793 * (i + 0.75) / (count + 0.5)), slope = 1;
        for (int round = 0; round < 8; round++) {
            long double p = u, before = 1;
            for (int k = 1; k < count; k++) {
                const long double next = ((2 * k + 1) * u * p - k * before) / (k + 1);
                before = p, p = next;
            }
            slope = count * (before - u * p) / (1 - u * u), u -= p / slope;
        }
        nodes[i] = u, weights[i] = 2 / ((1 - u * u) * slope * slope);
    }
}

typedef struct {
    int degree, count, sizes[2];
    double nodes[2 * GALERKIN_ROOM], weights[2 * GALERKIN_ROOM];
    galerkin_basis at_nodes[2][2 * GALERKIN_ROOM];
    double integrals[2][GALERKIN_ROOM][GALERKIN_ROOM], loads[2][GALERKIN_ROOM];
} galerkin_rule;

static void galerkin_add(galerkin_rule *r, int axis, const int32_t *term, double weight, galerkin_basis f) {
    for (int i = 0; i < r->sizes[axis]; i++) dense_subtract_row(r->sizes[axis], -weight * f[term[0]][i], f[term[1]], r->integrals[axis][i]);
}

static void galerkin_integrals(galerkin_rule *r, int axis, const int32_t *held, const int32_t *term) {
    galerkin_basis at_end;
    memset(r->integrals[axis], 0, sizeof r->integrals[axis]);
    if (term[2] < 0) galerkin_functions(r->degree, held, -3 - 2 * term[2], at_end), galerkin_add(r, axis, term, 1, at_end);
    for (int q = 0; q < r->count && term[2] >= 0; q++)
        galerkin_add(r, axis, term, r->weights[q] * pow((1 + r->nodes[q]) / 2, term[2]), r->at_nodes[axis][q]);
}

static int galerkin_load(machine *m, galerkin_rule *r, int axis, const int32_t *held, int is_point, int variable, const int32_t *nodes) {
    dense_column column = {0, 0};
    const real start = value(m, nodes[0]), half = times_two_to(sub(value(m, nodes[1]), start), -1);
    galerkin_basis f;
    memset(r->loads[axis], 0, sizeof r->loads[axis]);
    for (int q = 0; q < (is_point ? 1 : r->count); q++) {
        const real u = add(start, mul(half, exactly(1 + r->nodes[q])));
        set_variable(m, variable, u, 0);
        const double weight = dense_rounded(m, nodes[2], &column) * (is_point ? 1 : r->weights[q] * approximately(half));
        galerkin_functions(r->degree, held, approximately(u), f);
        dense_subtract_row(r->sizes[axis], -weight, f[0], r->loads[axis]);
    }
    return dense_is_precise(column) && is_finite(half);
}

static dense_solution *galerkin_solve(machine *m, const int32_t *options, const int32_t *operands) {
    const int32_t *held = options + 5, *term = options + GALERKIN_HEAD, *next = operands + 1;
    const int terms = options[3], loads = options[4];
    galerkin_rule *r = malloc(sizeof *r);
    if (!r) return stop(m, SS_EXHAUSTED), NULL;
    r->degree = options[1], r->count = 2 * r->degree;
    galerkin_gauss(r->count, r->nodes, r->weights);
    for (int axis = 0; axis < 2; axis++)
        for (int q = 0; q < r->count; q++) r->sizes[axis] = galerkin_functions(r->degree, held + 4 * axis, r->nodes[q], r->at_nodes[axis][q]);
    const int nx = r->sizes[0], ny = r->sizes[1], size = nx * ny;
    const size_t width = size + 1;
    double *a = calloc(size * width + terms, sizeof *a), *factors = a + size * width;
    dense_solution *found = dense_new_solution(m, operands, 9 + size);
    if (!a || !found) return free(r), free(a), free(found), stop(m, SS_EXHAUSTED), NULL;
    int is_good = dense_take(m, &next, terms, factors);
    for (int t = 0; t < terms; t++, term += 6) {
        galerkin_integrals(r, 0, held, term), galerkin_integrals(r, 1, held + 4, term + 3);
        for (int row = 0; row < size; row++)
            for (int k = 0; k < nx; k++)
                dense_subtract_row(ny, -factors[t] * r->integrals[0][row / ny][k], r->integrals[1][row % ny], a + row * width + k * ny);
    }
    for (int k = 0; k < loads; k++, term += 2, next += 6) {
        for (int axis = 0; axis < 2; axis++) is_good &= galerkin_load(m, r, axis, held + 4 * axis, term[axis], operands[0], next + 3 * axis);
        for (int row = 0; row < size; row++) a[row * width + size] += r->loads[0][row / ny] * r->loads[1][row % ny];
    }
    double *values = dense_values(found), *scales = values + 9;
    values[0] = r->degree;
    for (int k = 0; k < 8; k++) values[1 + k] = held[k];
    for (int i = 0; i < size; i++) scales[i] = 1 / sqrt(a[i * width + i]);
    for (int i = 0; i < size; i++)
        for (int j = 0; j <= size; j++) a[i * width + j] *= scales[i] * (j < size ? scales[j] : 1);
    if (is_good) dense_solve(size, width, a);
    for (int i = 0; i < size; i++) scales[i] *= a[i * width + size];
    if (!is_good) free(found), found = NULL;
    return free(r), free(a), found;
}

static void block_galerkin(machine *m, void **kept, const int32_t *options, const int32_t *operands, real *results) {
    if (!options[0]) {
        if (dense_remembered(m, kept, options, operands, galerkin_solve)) results[0] = exactly(1);
        return;
    }
    galerkin_basis f[2];
    int sizes[2];
    for (int k = 0; k < 3; k++)
        if (!is_finite(value(m, operands[k]))) return;
    if (!dense_looked_up(m, kept, operands[0], galerkin_solve)) return;
    const double *values = dense_values(*kept);
    for (int axis = 0; axis < 2; axis++) {
        int32_t held[4];
        for (int k = 0; k < 4; k++) held[k] = values[1 + 4 * axis + k] != 0;
        sizes[axis] = galerkin_functions((int)values[0], held, approximately(value(m, operands[1 + axis])), f[axis]);
    }
    for (int r = 0; r < 4; r++) {
        double across[GALERKIN_ROOM] = {0};
        for (int i = 0; i < sizes[0]; i++) dense_subtract_row(sizes[1], -f[0][r][i], values + 9 + i * sizes[1], across);
        for (int s = 0; s < 4; s++) {
            double sum = 0;
            for (int j = 0; j < sizes[1]; j++) sum += across[j] * f[1][s][j];
            results[4 * r + s] = exactly(sum);
        }
    }
}
