/* Gaps and forces of one-sided elements, by principal pivoting. See symstat.reference.blocks.contact. */
#include "blocks/linear.h"

typedef struct { int n, failed; real *t; char *open, *bounded, *touching, *loose; } contact;

static real *contact_at(const contact *c, int i, int j) { return c->t + (size_t)i * (c->n + 1) + j; }

static int contact_sign(contact *c, int i, int j) {
    const real entry = *contact_at(c, i, j);
    if (!is_finite(entry)) return c->failed = 1, 0;
    if (!may_be_zero(entry)) return sign_of(entry);
    c->failed |= !is_exact(entry) && log2_size(error_of(entry)) > -precision() / 2;
    return 0;
}

static void contact_pivot(contact *c, int k) {
    real *row = contact_at(c, k, 0);
    const real inverse = divide(exactly(1), row[k]);
    for (int j = 0; j <= c->n; j++) row[j] = j == k ? inverse : neg(mul(row[j], inverse));
    for (int i = 0; i < c->n; i++) {
        real *other = contact_at(c, i, 0);
        const real factor = other[k];
        for (int j = 0; j <= c->n && i != k && !is_zero(factor); j++)
            other[j] = j == k ? mul(factor, inverse) : add(other[j], mul(factor, row[j]));
    }
    c->open[k] ^= 1;
}

static int contact_is_less(real a, real b) { return sign_of(sub(middle(a), middle(b))) < 0; }

/* Returns a gap that can grow for ever, or -1. */
static int contact_settle(contact *c) {
    const int n = c->n;
    for (int turn = 0; turn < 50 * n + 50 && !c->failed; turn++) {
        int j = -1;
        for (int i = 0; i < n; i++)
            if (c->bounded[i] && !c->open[i] && contact_sign(c, i, n) < 0 && (j < 0 || contact_is_less(*contact_at(c, i, n), *contact_at(c, j, n))))
                j = i;
        if (j < 0) return -1;
        while (!c->open[j] && !c->failed) {
            int first = -1;
            real least = exactly(0);
            for (int k = -1; k < n; k++) {
                const int i = k < 0 ? j : k;
                if (k < 0 ? contact_sign(c, j, j) <= 0 : !c->bounded[i] || !c->open[i] || contact_sign(c, i, j) >= 0) continue;
                const real limit = neg(divide(*contact_at(c, i, n), *contact_at(c, i, j)));
                if (first < 0 || contact_is_less(limit, least)) first = i, least = limit;
            }
            if (first < 0) return j;
            contact_pivot(c, first);
        }
    }
    return c->failed = 1, -1;
}

static void contact_play(contact *c, real *moving) {
    const int n = c->n;
    for (int i = 0; i < n; i++) c->touching[i] = !contact_sign(c, i, n);
    while (!c->failed) {
        for (int i = 0; i < n; i++)
            if (c->touching[i] && c->open[i]) contact_pivot(c, i);
        for (int i = 0; i < n; i++)
            if (c->loose[i] && contact_sign(c, i, i) > 0) contact_pivot(c, i);
        for (int i = 0; i < n; i++) {
            moving[i] = exactly(0);
            for (int k = 0; k < n; k++)
                if (c->loose[k] && !c->open[k] && (c->open[i] ? contact_sign(c, i, k) : i == k))
                    moving[i] = add(moving[i], mul(i == k ? exactly(1) : *contact_at(c, i, k), exactly(1 / (k + 1.2345678901))));
            if ((c->bounded[i] = c->touching[i] && !c->loose[i])) *contact_at(c, i, n) = exactly(-1);
        }
        const int j = contact_settle(c);
        if (j < 0) return;
        for (int i = 0; i < n; i++) c->loose[i] |= i == j || (c->bounded[i] && c->open[i] && contact_sign(c, i, j) > 0);
    }
}

/* `solved` holds the solution for each right side. */
static void contact_solve(machine *m, contact *c, const int32_t *options, const int32_t *operands, const real *solved, real *results) {
    const int size = options[0], n = c->n;
    const int32_t *side = operands + options[2], *factors = side + size * (n + 1);
    const real softness = middle(value(m, factors[n]));
    real unit = exactly(0), *forces = results + n, *moving = results + 2 * n;
    for (int i = 0; i < n; i++) {
        forces[i] = mul(solved[i], value(m, factors[i])), results[i] = moving[i] = exactly(0);
        if (!is_finite(forces[i])) return (void)(c->failed = 1);
        if (!may_be_zero(forces[i]) && contact_is_less(unit, absolute(forces[i]))) unit = absolute(middle(forces[i]));
    }
    for (int i = 0, is_unloaded = !sign_of(unit); i < size && is_unloaded; i++)
        if (contact_is_less(unit, absolute(value(m, side[i])))) unit = absolute(middle(value(m, side[i])));
    if (!sign_of(unit)) unit = exactly(1);
    for (int i = 0; i < n; i++) {
        const real factor = mul(value(m, factors[i]), softness);
        for (int j = 0; j < n; j++) *contact_at(c, i, j) = mul(solved[(size_t)(j + 1) * size + i], factor);
        *contact_at(c, i, n) = divide(forces[i], unit), c->bounded[i] = 1;
    }
    results[3 * n] = results[3 * n + 1] = exactly(0);
    if (contact_settle(c) >= 0) return;
    for (int i = 0; i < n; i++) {
        forces[i] = mul(*contact_at(c, i, n), unit);
        if (c->open[i]) results[i] = mul(forces[i], softness), forces[i] = exactly(0);
    }
    contact_play(c, moving);
    results[3 * n] = exactly(1);
    for (int i = 0; i < n; i++)
        if (!is_zero(moving[i])) moving[i] = mul(moving[i], mul(unit, softness)), results[3 * n + 1] = exactly(1);
}

static void block_contact(machine *m, void **kept, const int32_t *options, const int32_t *operands, real *results) {
    const size_t n = options[1] - 1, count = options[0] * (n + 1);
    real *solved = malloc((count + n * (n + 1)) * sizeof *solved);
    char *flags = calloc(4, n);
    if (solved && flags) {
        contact c = {(int)n, 0, solved + count, flags, flags + n, flags + 2 * n, flags + 3 * n};
        for (size_t k = 0; k < count; k++) solved[k] = undecided();
        block_linear(m, kept, options, operands, solved);
        contact_solve(m, &c, options, operands, solved, results);
        for (size_t k = 0; k < 3 * n + 2 && c.failed; k++) results[k] = undecided();
    } else stop(m, SS_EXHAUSTED);
    free(solved), free(flags);
}
