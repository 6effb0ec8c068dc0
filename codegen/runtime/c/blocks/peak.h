/* The greatest value of a piecewise polynomial, and where it is. See symstat.reference.blocks.peak. */
#include "blocks/polynomials.h"

#define PEAK_MAX_BOXES 20000
#define PEAK_JOINED 0x1p-42
#define PEAK_TIED 0x1p-48
#define PEAK_NEAR 0x1p-16

typedef struct { real value, position, share; } peak_candidate;
typedef struct { real at[2]; } peak_cut;

/* `rows` holds, for each of `across` powers of t, the `along` coefficients of a polynomial in p. */
typedef struct peak_cell {
    struct peak_cell *next;
    int along, across;
    real position[2], low[2], high[2], rows[];
} peak_cell;

typedef struct {
    machine *m;
    const int32_t *options, *operands;
    real rate, tilt[2], extent, floor;
    peak_cell *cells;
    peak_candidate *candidates;
    int count, room, failed, boxes;
} peak_search;

static void peak_exhausted(peak_search *s) { stop(s->m, SS_EXHAUSTED), s->failed = 1; }

static void peak_propose(peak_search *s, real value, real position, real share) {
    if (s->count == s->room) {
        peak_candidate *more = realloc(s->candidates, (s->room = 2 * s->count + 64) * sizeof *more);
        if (!more) { s->room = s->count, peak_exhausted(s); return; }
        s->candidates = more;
    }
    s->failed |= !is_finite(value);
    s->candidates[s->count++] = (peak_candidate){value, position, share};
}

/* Sorts cuts by their middles, and keeps one for those that coincide. Returns how many are left. */
static int peak_distinct(peak_search *s, peak_cut *cuts, int count, real size) {
    const real half = exactly(0.5);
    int kept = 0;
    for (int i = 0; i < count; i++) {
        const peak_cut cut = cuts[i];
        const real place = line_at(cut.at, half);
        int k = i;
        s->failed |= !is_finite(place) || approximately(divide(error_of(place), size)) > PEAK_JOINED / 8;
        for (; k && is_before(place, line_at(cuts[k - 1].at, half)); k--) cuts[k] = cuts[k - 1];
        cuts[k] = cut;
    }
    for (int i = 0; i < count; i++)
        if (!kept || approximately(divide(sub(line_at(cuts[i].at, half), line_at(cuts[kept - 1].at, half)), size)) > PEAK_JOINED)
            cuts[kept++] = cuts[i];
    return kept;
}

/* Adds the cells of one strip. `cuts` is room to work in. */
static void peak_strip(peak_search *s, real start, real width, int along, peak_cut *cuts) {
    const int across = s->options[1] + 1, marks = s->options[3];
    const int32_t *given = s->operands + 6 + s->options[2];
    real places[PEAK_MAX_DEGREE + 1], shares[PEAK_MAX_DEGREE + 1];
    int count = 0;
    for (int k = 0; k < marks + s->options[4]; k++) {
        const real at = value(s->m, given[k]);
        cuts[count] = k < marks ? (peak_cut){{at, exactly(0)}} : (peak_cut){{add(at, mul(s->rate, start)), mul(s->rate, width)}};
        const real place = line_at(cuts[count].at, exactly(0.5));
        s->failed |= !is_finite(place);
        count += k < marks || (sign_of(place) > 0 && is_before(place, exactly(1)));
    }
    count = peak_distinct(s, cuts, count, exactly(1));
    const peak_cell *earlier = s->cells;
    for (int k = 1; k < count && !s->failed; k++) {
        peak_cell *cell = malloc(sizeof *cell + along * across * sizeof(real));
        if (!cell) { peak_exhausted(s); return; }
        *cell = (peak_cell){s->cells, along, across, {start, width}, {cuts[k - 1].at[0], cuts[k - 1].at[1]}, {cuts[k].at[0], cuts[k].at[1]}};
        s->cells = cell;
    }
    for (int i = 0; i < along && !s->failed; i++) {
        places[i] = inner_point(i, along);
        set_variable(s->m, s->operands[0], add(start, mul(width, places[i])), 0);
        for (peak_cell *cell = s->cells; cell != earlier; cell = cell->next) {
            const real low = line_at(cell->low, places[i]), gap = sub(line_at(cell->high, places[i]), low);
            for (int j = 0; j < across; j++) {
                set_variable(s->m, s->operands[1], shares[j] = add(low, mul(gap, inner_point(j, across))), 0);
                s->failed |= !is_finite(cell->rows[j * along + i] = value(s->m, s->operands[2]));
            }
            polynomial_through(shares, across, cell->rows + i, along);
        }
    }
    for (peak_cell *cell = s->cells; cell != earlier && !s->failed; cell = cell->next)
        for (int j = 0; j < across; j++) polynomial_through(places, along, cell->rows + j * along, 1);
}

static void peak_edge(peak_search *s, const polynomial *values, const real *position, const real *share) {
    const real q[2] = {line_at(s->tilt, share[0]), mul(s->tilt[1], share[1])};
    const real weight[3] = {add(exactly(1), mul(q[0], q[0])), times_two_to(mul(q[0], q[1]), 1), mul(q[1], q[1])};
    const real falling[2] = {neg(mul(q[0], q[1])), neg(weight[2])};
    const int terms = is_zero(q[1]) ? 1 : 3;
    polynomial rising, slope, places;
    polynomial_slope(values, &rising), slope.length = 0;
    polynomial_add_product(&slope, rising.c, rising.length, weight, terms);
    polynomial_add_product(&slope, values->c, values->length, falling, terms - 1);
    real slack = exactly(0);
    for (int n = 0; n < slope.length; n++) slack = add(slack, times_two_to(error_of(slope.c[n]), 1));
    if (!is_finite(slack)) { s->failed = 1; return; }
    summits(&slope, &places);
    for (int k = -2; k < places.length; k++) {
        const real place = k < 0 ? exactly(k + 2) : places.c[k], centre = middle(place);
        const real error = add(slack, mul(absolute(polynomial_at(slope.c, slope.length, centre)), error_of(place)));
        const real root = polynomial_at(weight, terms, centre), plain = polynomial_at(values->c, values->length, centre);
        const real value = is_zero(q[0]) && terms == 1 ? plain : divide(plain, square_root(root));
        peak_propose(s, widened(value, error), line_at(position, place), line_at(share, place));
    }
}

static void peak_edges(peak_search *s, const peak_cell *cell) {
    const int is_level = cell->across == 1 && is_zero(s->tilt[1]), is_thin = is_zero(cell->position[1]);
    polynomial values;
    for (int side = 0; side < (is_thin ? 0 : is_level ? 1 : 2); side++) {
        polynomial_composed(cell->rows, cell->across, cell->along, side ? cell->high : cell->low, &values);
        peak_edge(s, &values, cell->position, side ? cell->high : cell->low);
    }
    for (int side = 0; side < (is_thin ? 1 : is_level ? 0 : 2); side++) {
        const real p = exactly(side), position[2] = {line_at(cell->position, p), exactly(0)};
        const real share[2] = {line_at(cell->low, p), sub(line_at(cell->high, p), line_at(cell->low, p))};
        real column[PEAK_MAX_DEGREE + 1];
        for (int j = 0; j < cell->across; j++) column[j] = polynomial_at(cell->rows + j * cell->along, cell->along, p);
        polynomial_composed(column, cell->across, 1, share, &values);
        peak_edge(s, &values, position, share);
    }
}

static int peak_may_be_inside(const peak_search *s, const peak_cell *cell) {
    int along = 0, across = !is_zero(s->tilt[1]);
    for (int k = 0; k < cell->along * cell->across; k++)
        if (!may_be_zero(cell->rows[k])) along |= k % cell->along >= 2, across |= k / cell->along >= 2;
    return along && across;
}

/* The value, the two slopes without their positive factors, and the Jacobian of those. */
static void peak_jet(const peak_search *s, const peak_cell *cell, real p, real t, real *jet) {
    real columns[3][PEAK_MAX_DEGREE + 1], f[3][3];
    for (int j = 0; j < cell->across; j++) {
        polynomial_jet(cell->rows + j * cell->along, cell->along, p, f[0]);
        for (int n = 0; n < 3; n++) columns[n][j] = f[0][n];
    }
    for (int n = 0; n < 3; n++) polynomial_jet(columns[n], cell->across, t, f[n]);
    const real q = line_at(s->tilt, t), rate = s->tilt[1], w = add(exactly(1), mul(q, q)), half = mul(q, rate);
    jet[0] = divide(f[0][0], square_root(w));
    jet[1] = f[1][0], jet[2] = sub(mul(f[0][1], w), mul(f[0][0], half));
    jet[3] = f[2][0], jet[4] = f[1][1], jet[5] = sub(mul(f[1][1], w), mul(f[1][0], half));
    jet[6] = sub(add(mul(f[0][2], w), mul(f[0][1], half)), mul(f[0][0], mul(rate, rate)));
}

static real peak_determinant(const real *j) { return sub(mul(j[0], j[3]), mul(j[1], j[2])); }

static void peak_newton_step(const real *slopes, const real *j, real *step) {
    step[0] = divide(sub(mul(j[3], slopes[0]), mul(j[1], slopes[1])), peak_determinant(j));
    step[1] = divide(sub(mul(j[0], slopes[1]), mul(j[2], slopes[0])), peak_determinant(j));
}

static int peak_newton(peak_search *s, const peak_cell *cell, real p0, real t0, real reach, const real *jacobian) {
    real p = p0, t = t0, jet[7], step[2];
    for (int round = (int)ceil(log2(precision())) + 4; round > 0; round--) {
        peak_jet(s, cell, p, t, jet), peak_newton_step(jet + 1, jet + 3, step);
        if (!is_finite(step[0]) || !is_finite(step[1])) return 0;
        p = middle(sub(p, step[0])), t = middle(sub(t, step[1]));
    }
    peak_jet(s, cell, p, t, jet), peak_newton_step(jet + 1, jacobian, step);
    p = widened(p, step[0]), t = widened(t, step[1]);
    if (!exceeds(reach, absolute(sub(p, p0))) || !exceeds(reach, absolute(sub(t, t0)))) return 0;
    if (sign_of(p) > 0 && is_before(p, exactly(1)) && is_before(line_at(cell->low, p), t) && is_before(t, line_at(cell->high, p)))
        peak_jet(s, cell, p, t, jet), peak_propose(s, jet[0], line_at(cell->position, p), t);
    return 1;
}

static __attribute__((noinline)) int peak_is_settled(peak_search *s, const peak_cell *cell, real p, real t, real h) {
    const real span = widened(p, h), reach = mul(exactly(1.25), h), within = zero_give_or_take(h);
    if (exceeds(line_at(cell->low, span), add(t, h)) || exceeds(sub(t, h), line_at(cell->high, span))) return 1;
    real here[7], box[7];
    peak_jet(s, cell, p, t, here), peak_jet(s, cell, widened(p, reach), widened(t, reach), box);
    const real along = add(here[1], add(mul(within, box[3]), mul(within, box[4])));
    const real across = add(here[2], add(mul(within, box[5]), mul(within, box[6])));
    if (!may_be_zero(along) || !may_be_zero(across) || certain_sign(box[3]) > 0) return 1;
    if (exceeds(s->floor, add(here[0], mul(add(upper_size(along), upper_size(across)), h)))) return 1;
    return !may_be_zero(peak_determinant(box + 3)) && peak_newton(s, cell, p, t, reach, box + 3);
}

static void peak_inside(peak_search *s, const peak_cell *cell, double p, double t, double h) {
    s->failed |= ++s->boxes > PEAK_MAX_BOXES || h < 0x1p-50;
    if (s->failed || peak_is_settled(s, cell, exactly(p), exactly(t), exactly(h))) return;
    for (int k = 0; k < 4; k++) peak_inside(s, cell, p + (k % 2 - 0.5) * h, t + (k / 2 - 0.5) * h, h / 2);
}

/* Returns a ball round the greatest value. `margin` is how close to it a value must come to tie. */
static real peak_top(const peak_search *s, real *top, real *margin) {
    real low = exactly(0), high = low, size = low;
    for (int k = 0; k < s->count; k++) {
        const real v = middle(s->candidates[k].value), error = error_of(s->candidates[k].value);
        if (!k || is_before(*top, v)) *top = v;
        if (!k || is_before(low, sub(v, error))) low = sub(v, error);
        if (!k || is_before(high, add(v, error))) high = add(v, error);
        if (is_before(size, absolute(v))) size = absolute(v);
    }
    *margin = mul(size, exactly(PEAK_TIED));
    return widened(*top, add(upper_size(sub(high, *top)), upper_size(sub(*top, low))));
}

static void peak_winner(peak_search *s, real *results) {
    real top, margin;
    const real value = results[0] = peak_top(s, &top, &margin);
    peak_candidate *tied = s->candidates;
    int count = 0, vanishes = 1, first = 0, best = -1;
    for (int k = 0; k < s->count; k++) vanishes &= may_be_zero(tied[k].value);
    for (int k = 0; k < s->count; k++) {
        if (!vanishes && exceeds(sub(value, margin), tied[k].value)) continue;
        if (!vanishes && is_before(times_two_to(margin, -4), error_of(tied[k].value))) return;
        if (vanishes || !is_before(tied[k].value, sub(top, margin))) tied[count++] = tied[k];
    }
    for (int k = 0; k < count; k++)
        if (is_before(tied[k].position, tied[first].position)) first = k;
    const real limit = add(middle(tied[first].position), mul(s->extent, exactly(PEAK_TIED)));
    for (int k = 0; k < count; k++)
        if (!exceeds(tied[k].position, limit) && (best < 0 || is_before(tied[k].share, tied[best].share))) best = k;
    for (int k = 0; k < count; k++)
        if (exceeds(mul(s->extent, exactly(PEAK_NEAR)), absolute(sub(tied[k].position, tied[best].position))) &&
            exceeds(exactly(PEAK_NEAR), absolute(sub(tied[k].share, tied[best].share))) && exceeds(tied[k].value, tied[best].value))
            best = k;
    results[1] = tied[best].position, results[2] = tied[best].share;
}

static void block_peak(machine *m, void **kept, const int32_t *options, const int32_t *operands, real *results) {
    peak_search s = {m, options, operands, value(m, operands[3]), {value(m, operands[4]), value(m, operands[5])}};
    peak_cut *breaks = malloc((options[2] + options[3] + options[4]) * sizeof *breaks), *cuts = breaks + options[2];
    real first = value(m, operands[6]), last = first, top, margin;
    (void)kept;
    if (!breaks) { stop(m, SS_EXHAUSTED); return; }
    for (int k = 0; k < options[2]; k++) {
        const real at = value(m, operands[6 + k]);
        breaks[k] = (peak_cut){{at, exactly(0)}};
        first = is_before(at, first) ? at : first, last = is_before(last, at) ? at : last;
    }
    const int count = peak_distinct(&s, breaks, options[2], s.extent = middle(sub(last, first)));
    for (int k = 0; k < count && !s.failed; k++) {
        peak_strip(&s, breaks[k].at[0], exactly(0), 1, cuts);
        if (k) peak_strip(&s, breaks[k - 1].at[0], sub(breaks[k].at[0], breaks[k - 1].at[0]), options[0] + 1, cuts);
    }
    for (const peak_cell *cell = s.cells; cell && !s.failed; cell = cell->next) peak_edges(&s, cell);
    if (!s.failed) {
        const real greatest = peak_top(&s, &top, &margin);
        s.floor = sub(greatest, times_two_to(margin, 1));
    }
    for (const peak_cell *cell = s.cells; cell && !s.failed; cell = cell->next)
        if (peak_may_be_inside(&s, cell)) s.boxes = 0, peak_inside(&s, cell, 0.5, 0.5, 0.5);
    if (!s.failed && !m->stopped) peak_winner(&s, results);
    for (peak_cell *next; s.cells; s.cells = next) next = s.cells->next, free(s.cells);
    free(breaks), free(s.candidates);
}
