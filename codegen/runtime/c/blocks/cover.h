/* The integral of the positive part of a piecewise polynomial. See symstat.reference.blocks.cover. */
#include "blocks/polynomials.h"

/* From 0 to 1. */
static real cover_positive_part(const polynomial *p) {
    polynomial roots, primitive = {p->length + 1, {exactly(0)}};
    real total = exactly(0), before = total;
    crossings(p, 1, &roots);
    for (int n = 0; n < p->length; n++)
        primitive.c[n + 1] = divide_whole(p->c[n], n + 1), total = widened(total, times_two_to(error_of(p->c[n]), 1));
    for (int k = 0; k <= roots.length; k++) {
        const real end = k < roots.length ? roots.c[k] : exactly(1), after = polynomial_at(primitive.c, primitive.length, end);
        const real area = sub(after, before);
        if (certain_sign(area) >= 0) total = add(total, certain_sign(area) ? area : zero_give_or_take(area));
        if (k < roots.length) total = widened(total, polynomial_at(p->c, p->length, end));
        before = after;
    }
    return total;
}

static void block_cover(machine *m, void **kept, const int32_t *options, const int32_t *operands, real *results) {
    real *breaks = malloc(options[1] * sizeof *breaks), places[PEAK_MAX_DEGREE + 1], total = exactly(0);
    polynomial p = {options[0] + 1, {total}};
    int failed = 0;
    (void)kept;
    if (!breaks) return (void)stop(m, SS_EXHAUSTED);
    for (int i = 0; i < options[1]; i++) {
        const real at = value(m, operands[2 + i]);
        int k = i;
        failed |= !is_finite(at);
        for (; k && !failed && is_before(at, breaks[k - 1]); k--) breaks[k] = breaks[k - 1];
        breaks[k] = at;
    }
    for (int k = 1; k < options[1] && !failed; k++) {
        const real width = sub(breaks[k], breaks[k - 1]);
        if (may_be_zero(width)) continue;
        for (int i = 0; i < p.length; i++) {
            set_variable(m, operands[0], add(breaks[k - 1], mul(width, places[i] = inner_point(i, p.length))), 0);
            failed |= !is_finite(p.c[i] = value(m, operands[1]));
        }
        if (failed) break;
        polynomial_through(places, p.length, p.c, 1);
        total = add(total, mul(width, cover_positive_part(&p)));
    }
    if (!failed) results[0] = total;
    free(breaks);
}
