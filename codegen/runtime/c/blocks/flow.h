/* The solution of y' = H y at a distance. See symstat.reference.blocks.flow. */
#pragma once

#define FLOW_SIZE 8
#define FLOW_STEPS 4096
/* Enough for the series of a step at the highest precision. */
#define FLOW_TERMS 400

/* `h` is H times one step, of norm 1/2 at most, and acts on the state divided by the scales. */
typedef struct {
    int n, steps;
    double scales[FLOW_SIZE];
    real h[FLOW_SIZE][FLOW_SIZE], state[FLOW_SIZE];
} flow;

/* Returns 0 if it would take too many steps. */
static int flow_begin(machine *m, flow *f, int n, const int32_t *operands) {
    const real distance = value(m, operands[0]);
    double sizes[FLOW_SIZE][FLOW_SIZE], norm = 0;
    f->n = n;
    for (int i = 0; i < n; i++) {
        f->scales[i] = 1;
        for (int j = 0; j < n; j++) {
            f->h[i][j] = mul(distance, value(m, operands[1 + n * i + j]));
            if (!is_finite(f->h[i][j])) return 0;
            sizes[i][j] = fabs(approximately(f->h[i][j])) + approximately(error_of(f->h[i][j]));
        }
    }
    for (int turn = 0; turn < 13 * n; turn++) {
        const int i = turn % n;
        double row = 0, column = 0;
        for (int j = 0; j < n; j++)
            if (j != i) row += sizes[i][j] * f->scales[j] / f->scales[i], column += sizes[j][i] * f->scales[i] / f->scales[j];
        if (turn < 12 * n) f->scales[i] *= sqrt((row + 0.125) / (column + 0.125));
        else if (!(row + sizes[i][i] <= norm)) norm = row + sizes[i][i];
        if (!isfinite(norm + f->scales[i])) return 0;
    }
    if (!(2 * norm < FLOW_STEPS)) return 0;
    f->steps = (int)(2.001 * norm) + 1;
    for (int i = 0; i < n; i++) {
        f->state[i] = divide(value(m, operands[1 + n * n + i]), exactly(f->scales[i]));
        for (int j = 0; j < n; j++)
            if (!is_zero(f->h[i][j]))
                f->h[i][j] = divide_whole(divide(mul(f->h[i][j], exactly(f->scales[j])), exactly(f->scales[i])), f->steps);
    }
    return 1;
}

/* Moves on by one step. With a `row`, `series` gets the powers of row y over the step; returns how many. */
static int flow_step(flow *f, const real *row, real *series) {
    real term[FLOW_SIZE], next[FLOW_SIZE], tail = exactly(0);
    double left = 0;
    int k = 0;
    for (int i = 0; i < f->n; i++) term[i] = f->state[i], tail = add(tail, absolute(term[i]));
    for (;;) {
        if (row) series[k] = exactly(0);
        for (int i = 0; row && i < f->n; i++) series[k] = add(series[k], mul(row[i], term[i]));
        if (++k == FLOW_TERMS || left < -precision() - 16) break;
        left -= 1 + log2(k);
        for (int i = 0; i < f->n; i++) {
            next[i] = exactly(0);
            for (int j = 0; j < f->n; j++)
                if (!is_zero(f->h[i][j])) next[i] = add(next[i], mul(f->h[i][j], term[j]));
        }
        for (int i = 0; i < f->n; i++) f->state[i] = add(f->state[i], term[i] = divide_whole(next[i], k));
    }
    tail = times_two_to(tail, (int64_t)left);
    for (int i = 0; i < f->n; i++) {
        f->state[i] = widened(f->state[i], tail);
        if (row) series[0] = widened(series[0], mul(row[i], tail));
    }
    return k;
}

static void block_flow(machine *m, void **kept, const int32_t *options, const int32_t *operands, real *results) {
    flow f;
    (void)kept;
    if (!flow_begin(m, &f, options[0], operands)) return;
    for (int k = 0; k < f.steps; k++) flow_step(&f, NULL, NULL);
    for (int i = 0; i < f.n; i++) results[i] = mul(f.state[i], exactly(f.scales[i]));
}
