/* The greatest value of blocks/extreme.h for all lanes at once, where the function is a polynomial between its cuts.
 *
 * The roots of each derivative bracket those of the one below it, so no summit is missed. */

#define MOST_ORDER 12
#define MOST_STEPS 60

/* `rival` is the most that the function may reach at any other place. */
typedef struct { lanes *value, *place, *edge, *probe; plain rival; } contest;

SS_INLINE void horner(const plain *p, int degree, const plain *z, plain *restrict value, plain *restrict slope) {
    *value = p[degree], *slope = (plain){0};
    for (int k = degree - 1; k >= 0; k--) EACH slope->of[i] = slope->of[i] * z->of[i] + value->of[i], value->of[i] = value->of[i] * z->of[i] + p[k].of[i];
}

/* Newton's method within a bracket. A lane without a root, or without a falling one if asked, gets its lower end. */
SS_INLINE int root_between(const plain *p, int degree, plain low, plain high, int falling, plain *restrict z, plain *restrict is_root) {
    plain first, last, value, slope;
    int64_t open = 0;
    horner(p, degree, &low, &first, &slope), horner(p, degree, &high, &last, &slope);
    EACH {
        const int has = ((first.of[i] > 0) & (last.of[i] <= 0)) | (!falling & (first.of[i] < 0) & (last.of[i] >= 0));
        high.of[i] = has ? high.of[i] : low.of[i], is_root->of[i] = has, open |= has;
        z->of[i] = degree == 1 && has ? -p[0].of[i] / p[1].of[i] : (low.of[i] + high.of[i]) / 2;
    }
    for (int turn = 0; open && degree > 1; turn++) {
        if (turn == MOST_STEPS) return 0;
        horner(p, degree, z, &value, &slope), open = 0;
        EACH {
            const int is_before = value.of[i] * first.of[i] > 0;
            const double a = is_before ? z->of[i] : low.of[i], b = is_before ? high.of[i] : z->of[i], next = z->of[i] - value.of[i] / slope.of[i];
            const double taken = (next >= a) & (next <= b) ? next : (a + b) / 2;
            open |= fabs(taken - z->of[i]) > 0x1p-28;
            low.of[i] = a, high.of[i] = b, z->of[i] = taken;
        }
    }
    return 1;
}

SS_INLINE void compete(contest *c, const plain *counts, const plain *value, const plain *error, const lanes *place, const plain *edge, const lanes *probe) {
    EACH {
        const double best = c->value->value[i], off = c->value->error[i];
        const int is_in = counts->of[i] != 0, is_there = fabs(place->value[i] - c->place->value[i]) < 0x1p-48;
        const int wins = is_in & (value->of[i] - best > (is_there ? error->of[i] + off : 0));
        const double loser = wins ? best + off : value->of[i] + error->of[i], top = wins ? value->of[i] : best, own = wins ? error->of[i] : off;
        c->rival.of[i] = is_in & !is_there & (loser > c->rival.of[i]) ? loser : c->rival.of[i];
        c->value->value[i] = top, c->value->error[i] = is_in & !(loser - top <= own) ? loser - top : own;
        c->place->value[i] = wins ? place->value[i] : c->place->value[i], c->place->error[i] = wins ? place->error[i] : c->place->error[i];
        c->edge->value[i] = wins ? edge->of[i] : c->edge->value[i], c->probe->value[i] = wins ? probe->value[i] : c->probe->value[i];
    }
}

/* In z from -1 to 1. `doubt` gets the lanes in which anything is undecided. */
static SS_DISPATCHED void search_piece(machine *m, int order, const int32_t *operands, const lanes *cuts, const plain *numbers, contest *c, plain *doubt) {
    lanes centre, probe, place;
    plain half, power, counts, error = {0}, tilt = {0}, a[MOST_ORDER + 1][MOST_ORDER + 1], roots[MOST_ORDER + 1], value, slope, bend, z, is_root, own;
    int64_t any = 0;
    EACH {
        half.of[i] = (cuts[1].value[i] - cuts[0].value[i]) / 2, centre.value[i] = cuts[0].value[i] + half.of[i];
        probe.value[i] = centre.value[i] - half.of[i] / 16, centre.error[i] = probe.error[i] = 0, power.of[i] = 1;
        counts.of[i] = 2 * half.of[i] > SS_ROUNDING, any |= 2 * half.of[i] > SS_ROUNDING;
    }
    if (!any) return;
    set_variable(m, operands[3], &probe), set_variable(m, operands[0], &centre);
    for (int k = 0; k <= order; k++) {
        const lanes *term = value_of(m, operands[6 + k]);
        EACH {
            const double size = fabs(a[0][k].of[i] = term->value[i] * power.of[i]), off = term->error[i] * power.of[i] + (2 + k) * SS_UNIT * size;
            error.of[i] += off, tilt.of[i] += k * off, power.of[i] *= half.of[i];
        }
    }
    for (int d = 1; d < order; d++)
        for (int k = 0; k <= order - d; k++) EACH a[d][k].of[i] = (k + 1) * a[d - 1][k + 1].of[i];
    EACH doubt->of[i] += counts.of[i] != 0 ? unless(error.of[i] < INFINITY) : 0, roots[0].of[i] = -1, roots[1].of[i] = 1;
    int is_found = 1;
    for (int degree = 1; degree < order - 1; degree++) {
        for (int k = degree; k > 0; k--) {
            is_found &= root_between(a[order - degree], degree, roots[k - 1], roots[k], 0, &z, &is_root);
            if (k == degree) roots[k + 1] = roots[k];
            roots[k] = z;
        }
    }
    for (int k = 0; k <= order; k++) {
        const int is_end = k == 0 || k == order;
        if (is_end) EACH z.of[i] = k ? 1 : -1, is_root.of[i] = 1;
        else is_found &= root_between(a[1], order - 1, roots[k - 1], roots[k], 1, &z, &is_root);
        any = 0;
        EACH is_root.of[i] *= counts.of[i], any |= is_root.of[i] != 0;
        if (!any) continue;
        horner(a[0], order, &z, &value, &slope);
        if (is_end) {
            place = cuts[k > 0];
            EACH own.of[i] = error.of[i] + fabs(slope.of[i]) * (place.error[i] + 2 * SS_UNIT) / half.of[i];
        } else {
            horner(a[1], order - 1, &z, &slope, &bend);
            EACH {
                const double moved = 2 * (fabs(slope.of[i]) + tilt.of[i]) / fabs(bend.of[i]);
                place.value[i] = centre.value[i] + z.of[i] * half.of[i], place.error[i] = moved * half.of[i] + SS_UNIT + unless(moved < 0x1p-30);
                own.of[i] = error.of[i] + fabs(slope.of[i]) * (moved < 2 ? moved : 2);
            }
        }
        compete(c, &is_root, &value, &own, &place, is_end ? numbers + (k > 0) : &(plain){0}, &probe);
    }
    if (!is_found) EACH doubt->of[i] = INFINITY;
}

static SS_DISPATCHED void extreme(machine *m, const int32_t *options, const int32_t *operands, lanes *results) {
    const int count = options[1];
    lanes cuts[count];
    plain numbers[count], doubt = {0};
    contest c = {results, results + 1, results + 2, results + 3};
    for (int k = 0; k < count; k++) {
        const lanes *cut = value_of(m, operands[7 + options[0] + k]);
        EACH {
            const double at = cut->value[i];
            cuts[k].value[i] = at < SS_ROUNDING ? 0 : at > 1 - SS_ROUNDING ? 1 : at, cuts[k].error[i] = cuts[k].value[i] == at ? cut->error[i] : 0;
            numbers[k].of[i] = cuts[k].value[i] == 0 ? 1 : cuts[k].value[i] == 1 ? 2 : k + 1, doubt.of[i] += unless(cut->error[i] < 0x1p-46 * (1 + fabs(at)));
        }
        for (int j = k; j > 0; j--)
            EACH {
                const int swaps = cuts[j].value[i] < cuts[j - 1].value[i];
#define ORDER(a, b) { const double x = a, y = b; a = swaps ? y : x, b = swaps ? x : y; }
                ORDER(cuts[j - 1].value[i], cuts[j].value[i]) ORDER(cuts[j - 1].error[i], cuts[j].error[i]) ORDER(numbers[j - 1].of[i], numbers[j].of[i])
#undef ORDER
            }
    }
    for (int k = 0; k < 4; k++) broadcast(results + k, k ? -1 : -1e308, 0);
    EACH c.rival.of[i] = -INFINITY;
    for (int k = 1; k < count; k++) search_piece(m, options[0], operands, cuts + k - 1, numbers + k - 1, &c, &doubt);
    EACH {
        const double unsure = doubt.of[i] + unless(c.rival.of[i] < results->value[i] - results->error[i]);
        results->error[i] += doubt.of[i];
        for (int k = 1; k < 4; k++) results[k].error[i] += unsure;
        results[4].value[i] = results[1].value[i], results[4].error[i] = unsure;
    }
}
