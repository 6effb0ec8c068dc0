/* The greatest value of a function from 0 to 1, by branch and bound. See symstat.reference.blocks.extreme. */
#include "blocks/pieces.h"

/* `edge` is the number of a cut, 0 for an interval that is kept, and -1 for any other. */
typedef struct { real low, high, probe, value; int edge, was_level; } extreme_cell;

typedef struct {
    machine *m;
    const int32_t *operands;
    int order, count, room, failed;
    extreme_cell *cells;
    real best, size, tiny;
} extreme_search;

static void extreme_push(extreme_search *s, extreme_cell cell) {
    if (s->count == s->room) {
        extreme_cell *cells = realloc(s->cells, (s->room = 2 * s->room + 32) * sizeof *cells);
        if (!cells) return s->failed = 1, s->room = s->count, (void)stop(s->m, SS_EXHAUSTED);
        s->cells = cells;
    }
    s->cells[s->count++] = cell;
}

static void extreme_note(extreme_search *s, real found) {
    const real least = sub(middle(found), error_of(found));
    if (!is_finite(s->best) || is_before(s->best, least)) s->best = least;
    if (!may_be_zero(found) && is_before(s->size, absolute(found))) s->size = middle(absolute(found));
}

static void extreme_taylor(extreme_search *s, real centre, real spread, real probe, polynomial *c) {
    const real bound[] = {centre, centre, spread, probe};
    for (int k = 0; k < 4; k++) set_variable(s->m, s->operands[k], bound[k], 0);
    c->length = s->order + 1;
    for (int k = 0; k <= s->order; k++) {
        if (k == s->order) set_variable(s->m, s->operands[0], add(centre, spread), 0);
        c->c[k] = tolerated(s->m, s->operands[6 + k]);
    }
}

static void extreme_examine(extreme_search *s, int index) {
    const extreme_cell cell = s->cells[index];
    const real centre = halfway(cell.low, cell.high), half = upper_end(widened(sub(cell.high, centre), sub(add(cell.low, cell.high), add(centre, centre))));
    const real spread = zero_give_or_take(half);
    const int is_wide = is_before(s->tiny, half);
    polynomial c, slope, bend;
    int is_level = 0;
    extreme_taylor(s, centre, spread, cell.probe, &c);
    const real reach = polynomial_at(c.c, c.length, spread);
    if (is_finite(reach)) {
        extreme_note(s, c.c[0]);
        if (exceeds(s->best, reach)) return;
        const int no_jump = is_exact(value(s->m, s->operands[4])), no_kink = is_exact(value(s->m, s->operands[5]));
        /* Waves may cancel to a constant. A far smaller error may be a narrow peak's underflow. */
        is_level = no_jump && no_kink && s->order > 2 && approximately(error_of(c.c[1])) > 1e-250;
        for (int k = 1; k <= s->order; k++) is_level &= may_be_zero(c.c[k]);
        if (is_level && cell.was_level) {
            s->cells[index].value = polynomial_at(c.c, s->order, spread), s->cells[index].edge = 0;
            return;
        }
        polynomial_slope(&c, &slope), polynomial_slope(&slope, &bend);
        const real curvature = polynomial_at(bend.c, bend.length, spread), root = sub(centre, divide(c.c[1], curvature));
        if (no_jump && is_finite(root)) {
            /* The margin of two errors leaves room for the rounding of these ends. */
            const real wide = widened(root, times_two_to(centre, 2 - precision()));
            const real low = is_before(cell.low, lower_end(wide)) ? lower_end(wide) : cell.low;
            const real high = is_before(upper_end(wide), cell.high) ? upper_end(wide) : cell.high;
            if (is_before(high, low)) return;
            if (is_wide && is_before(sub(high, low), half)) return extreme_push(s, (extreme_cell){low, high, cell.probe, reach, -1});
        }
        if (no_jump && !no_kink) extreme_taylor(s, centre, exactly(0), cell.probe, &c);
        for (int k = 0; k < s->order; k++) c.c[k] = error_of(c.c[k]);
        const real noise = add(times_two_to(polynomial_at(c.c, no_kink ? s->order : 1, half), 3), mul(s->tiny, s->size));
        if (!is_wide || (no_jump && is_finite(noise) && !is_before(noise, error_of(reach)))) {
            s->cells[index].value = reach, s->cells[index].edge = 0;
            return;
        }
        if (no_jump && certain_sign(polynomial_at(slope.c, slope.length, spread))) return;
    } else if (approximately(half) < 0x1p-40) s->failed = 1;
    extreme_push(s, (extreme_cell){cell.low, centre, cell.probe, reach, -1, is_level});
    extreme_push(s, (extreme_cell){centre, cell.high, cell.probe, reach, -1, is_level});
}

static void extreme_results(extreme_search *s, real *results) {
    int rivals = 0;
    real top = s->best;
    for (int i = 0; i < s->count; i++) {
        const extreme_cell cell = s->cells[i];
        if (cell.edge < 0 || exceeds(s->best, cell.value)) continue;
        int k = rivals++;
        for (; k && is_before(cell.low, s->cells[k - 1].low); k--) s->cells[k] = s->cells[k - 1];
        s->cells[k] = cell;
        const real most = add(middle(cell.value), error_of(cell.value));
        if (is_before(top, most)) top = most;
    }
    const extreme_cell *first = s->cells;
    real end = rivals ? first->high : top;
    if (!rivals) return;
    results[0] = widened(times_two_to(add(top, s->best), -1), times_two_to(sub(top, s->best), -1));
    for (const extreme_cell *cell = first; cell < first + rivals && !exceeds(cell->low, end); end = cell++->high)
        if (cell->edge) return (void)(results[1] = cell->low, results[2] = exactly(cell->edge), results[3] = cell->probe);
    results[1] = widened(times_two_to(add(first->low, end), -1), times_two_to(sub(end, first->low), -1));
    results[2] = exactly(0), results[3] = first->probe;
}

static void block_extreme(machine *m, void **kept, const int32_t *options, const int32_t *operands, real *results) {
    const int bits = m->attempt.bits < precision() - 4 ? m->attempt.bits : precision() - 4;
    extreme_search s = {m, operands, options[0], .best = undecided(), .size = exactly(0), .tiny = times_two_to(exactly(1), -bits)};
    numbered_cut *cuts = malloc(options[1] * sizeof *cuts);
    (void)kept;
    if (!cuts) return (void)stop(m, SS_EXHAUSTED);
    const int count = ordered_cuts(m, operands + 7 + s.order, options[1], cuts);
    for (int k = 1; k < count && !s.failed; k++) {
        const real probe = middle(add(cuts[k - 1].at, mul(sub(cuts[k].at, cuts[k - 1].at), exactly(0.46875))));
        for (const numbered_cut *cut = cuts + k - 1; cut <= cuts + k && !s.failed; cut++) {
            const real bound[] = {cut->at, cut->at, exactly(0), probe};
            for (int v = 0; v < 4; v++) set_variable(m, operands[v], bound[v], 0);
            const real found = value(m, operands[6]);
            if (!(s.failed = !is_finite(found))) extreme_note(&s, found), extreme_push(&s, (extreme_cell){cut->at, cut->at, probe, found, cut->number});
        }
        extreme_push(&s, (extreme_cell){middle(cuts[k - 1].at), middle(cuts[k].at), probe, probe, -1});
    }
    for (int i = 0; i < s.count && !s.failed; i++) {
        if (s.cells[i].edge < 0) extreme_examine(&s, i);
        s.failed |= m->stopped || i > SS_MAX_INTERVALS * count;
    }
    if (count && !s.failed) extreme_results(&s, results), results[4] = is_finite(results[1]) ? middle(results[1]) : results[1];
    free(cuts), free(s.cells);
}
