/* The greatest value of a function of one or two shares, from a grid and Newton's method. See symstat.reference.blocks.summit. */
#include "blocks/pieces.h"

#define SUMMIT_LINE (2 * SS_SUMMIT_STEPS + 1)

typedef struct { real ends[2]; int numbers[2]; } summit_side;
typedef struct { real value, place[2]; summit_side box[2]; int edges[2]; } summit_top;
typedef struct { machine *m; const int32_t *operands; int count, failed; double least_step; } summit_climb;

static real summit_plain(summit_climb *s, int function, const real *place) {
    for (int i = 0; i < s->count; i++) set_variable(s->m, s->operands[i], place[i], 0);
    return tolerated(s->m, s->operands[2 + function]);
}

/* A singular point is approached from the middle of its box. */
static real summit_at(summit_climb *s, int function, const real *place, const summit_side *box) {
    if (s->failed) return undecided();
    real found[3] = {summit_plain(s, function, place)}, near[2];
    if (is_finite(found[0])) return found[0];
    for (int k = 0; k < 3; k++) {
        for (int i = 0; i < s->count; i++) {
            const real inside = divide(add(box[i].ends[0], mul(exactly(1.125), box[i].ends[1])), exactly(2.125));
            near[i] = middle(add(place[i], times_two_to(sub(inside, place[i]), -12 * (k + 1))));
        }
        s->failed |= !is_finite(found[k] = summit_plain(s, function, near));
    }
    const real gain = sub(found[2], found[1]);
    if (!s->failed && exceeds(gain, times_two_to(absolute(sub(found[1], found[0])), -1))) s->failed = 1, stop(s->m, SS_SINGULAR);
    return widened(found[2], times_two_to(gain, -10));
}

static void summit_of_quadratic(int count, const double *g, const double *b, double twist, double limits[2][2], double *top) {
    const double determinant = count == 2 ? b[0] * b[1] - twist * twist : 0;
    if (b[0] < 0 && determinant > 0) {
        const double u = (twist * g[1] - b[1] * g[0]) / determinant, v = (twist * g[0] - b[0] * g[1]) / determinant;
        if (limits[0][0] < u && u < limits[0][1] && limits[1][0] < v && v < limits[1][1]) return (void)(top[0] = u, top[1] = v);
    }
    for (int turn = 0; turn < 8 * count; turn++) {
        const int i = turn % count;
        const double slope = g[i] + (count == 2 ? twist * top[1 - i] : 0), rise = slope + b[i] * top[i];
        if (b[i] < 0) top[i] = fmax(limits[i][0], fmin(limits[i][1], -slope / b[i]));
        else if (rise != 0) top[i] = limits[i][rise > 0];
    }
}

static double summit_share(real part, real unit) { return may_be_zero(part) ? 0 : approximately(divide(part, unit)); }

static void summit_polish(summit_climb *s, summit_top *top) {
    const int count = s->count;
    double step = 0x1p-4, errors[2];
    int is_flat[2] = {0};
    real unit = exactly(0);
    for (int turn = 0;; turn++) {
        real h[2], centre[2], f[3][3], at[2], terms[5];
        double g[2] = {0}, b[2] = {0}, start[2] = {0}, goal[2] = {0}, limits[2][2], stride = 0, noise = 0;
        int edges[2] = {0};
        for (int i = 0; i < count; i++) {
            const real *ends = top->box[i].ends;
            h[i] = middle(mul(sub(ends[1], ends[0]), exactly(step)));
            const real low = add(ends[0], h[i]), high = sub(ends[1], h[i]);
            centre[i] = is_before(top->place[i], low) ? low : is_before(high, top->place[i]) ? high : top->place[i];
        }
        for (int j = 0; j < 3; j++)
            for (int k = 0; k < 3; k++) {
                for (int i = 0; i < count; i++) at[i] = add(centre[i], mul(exactly((i ? k : j) - 1), h[i]));
                f[j][k] = count == 1 && k ? f[j][0] : summit_at(s, 1, at, top->box);
            }
        if ((s->failed |= turn == 80)) return;
        for (int i = 0; i < 2; i++) {
            const real before = i ? f[1][0] : f[0][1], after = i ? f[1][2] : f[2][1];
            terms[i] = times_two_to(sub(after, before), -1), terms[2 + i] = sub(add(after, before), times_two_to(f[1][1], 1));
            if (!turn) is_flat[i] = may_be_zero(terms[i]) && may_be_zero(terms[2 + i]);
        }
        terms[4] = times_two_to(sub(add(f[2][2], f[0][0]), add(f[0][2], f[2][0])), -2), unit = exactly(0x1p-900);
        for (int k = 0; k < 5; k++) unit = is_before(unit, upper_size(terms[k])) ? middle(upper_size(terms[k])) : unit;
        for (int i = 0; i < count; i++) {
            g[i] = summit_share(terms[i], unit), b[i] = summit_share(terms[2 + i], unit);
            noise = fmax(noise, approximately(divide(add(error_of(terms[i]), error_of(terms[2 + i])), unit)));
            goal[i] = start[i] = approximately(divide(sub(top->place[i], centre[i]), h[i]));
            for (int k = 0; k < 2; k++) limits[i][k] = fmax(-2, fmin(2, approximately(divide(sub(top->box[i].ends[k], centre[i]), h[i]))));
        }
        summit_of_quadratic(count, g, b, summit_share(terms[4], unit), limits, goal);
        for (int i = 0; i < count; i++) {
            const int k = goal[i] == limits[i][1], is_on_edge = goal[i] == limits[i][k] && fabs(goal[i]) < 2;
            at[i] = is_flat[i] ? top->place[i] : is_on_edge ? top->box[i].ends[k] : middle(add(centre[i], mul(exactly(goal[i]), h[i])));
            edges[i] = is_flat[i] ? top->edges[i] : is_on_edge ? top->box[i].numbers[k] : 0;
            if (!is_flat[i]) stride = fmax(stride, fabs(goal[i] - start[i]));
        }
        const real found = summit_at(s, 1, at, top->box);
        const int is_better = !exceeds(top->value, found);
        for (int i = 0; i < count; i++) {
            if (is_better) top->value = found, top->place[i] = at[i], top->edges[i] = edges[i];
            errors[i] = fmin(1, step * ((8 + stride * stride) * step + 4 * noise / fmax(fabs(b[i]), 1e-300)));
        }
        if (step == s->least_step && (stride <= 1 || !is_better)) break;
        if (stride < 1.5 || !is_better) step = fmax(fmin(step * fmax(stride, step), step / 4), s->least_step);
    }
    for (int i = 0; i < count; i++) {
        if (!top->edges[i]) top->value = widened(top->value, mul(unit, exactly(64 * s->least_step * s->least_step)));
        if (!top->edges[i] && !is_flat[i]) top->place[i] = widened(top->place[i], exactly(errors[i]));
    }
}

/* Adds the grid's local summits in one box, and returns their new number. `range` follows the least and greatest value. */
static int summit_grid(summit_climb *s, const summit_side *box, summit_top *tops, int found, double *range) {
    real line[2][SUMMIT_LINE], (*f)[SUMMIT_LINE] = malloc(SUMMIT_LINE * sizeof *f);
    int n[2] = {0};
    if (!f) return s->failed = 1, stop(s->m, SS_EXHAUSTED), found;
    line[1][0] = exactly(0);
    for (int i = 0; i < s->count; i++) {
        const real *ends = box[i].ends, width = sub(ends[1], ends[0]);
        const int steps = n[i] = 2 * (int)ceil(fmax(approximately(width) * SS_SUMMIT_STEPS * (3 - s->count) / 2 - 1e-6, 1.5));
        for (int k = 0; k < steps; k++) line[i][k] = add(ends[0], divide_whole(mul(width, exactly(k * k * (3 * steps - 2 * k))), steps * steps * steps));
        line[i][steps] = ends[1];
    }
    for (int j = 0; j <= n[0]; j++)
        for (int k = 0; k <= n[1]; k++) {
            const double size = approximately(f[j][k] = summit_at(s, 0, (real[]){line[0][j], line[1][k]}, box));
            range[0] = fmin(range[0], size), range[1] = fmax(range[1], size);
        }
    for (int j = 0; j <= n[0] && !s->failed; j++)
        for (int k = 0; k <= n[1]; k++) {
            int is_top = 1;
            for (int d = 0; d < 9; d++) {
                const int a = j + d / 3 - 1, b = k + d % 3 - 1;
                if (a >= 0 && b >= 0 && a <= n[0] && b <= n[1]) is_top &= d < 4 ? exceeds(f[j][k], f[a][b]) : !exceeds(f[a][b], f[j][k]);
            }
            if (!is_top) continue;
            summit_top top = {f[j][k], {line[0][j], line[1][k]}, {box[0], box[1]}};
            for (int i = 0, at = j; i < s->count; i++, at = k) top.edges[i] = at % n[i] ? 0 : box[i].numbers[at / n[i]];
            /* The list keeps the greatest, and makes room by dropping its least. */
            int least = 0, place = found;
            for (int i = 1; i < found; i++) least = is_before(tops[least].value, tops[i].value) ? least : i;
            if (found == SS_SUMMIT_RIVALS) {
                if (!exceeds(top.value, tops[least].value)) continue;
                memmove(tops + least, tops + least + 1, (--found - least) * sizeof *tops), place--;
            }
            for (; place && exceeds(tops[place - 1].place[0], top.place[0]); place--) tops[place] = tops[place - 1];
            tops[place] = top, found++;
        }
    return free(f), found;
}

static void summit_at_nodes(summit_climb *s, const int32_t *divisions, real *results) {
    for (int j = 0; j <= divisions[0]; j++)
        for (int k = 0; k <= divisions[1]; k++) {
            const real place[] = {divide_whole(exactly(j), divisions[0]), divide_whole(exactly(k), divisions[1] ? divisions[1] : 1)};
            const real found = summit_plain(s, 1, place);
            if (is_finite(found) && (!is_finite(results[0]) || exceeds(found, results[0])))
                results[0] = found, results[1] = place[0], results[2] = place[1], results[3] = results[4] = exactly(0);
        }
}

static void summit_choose(summit_climb *s, summit_top *tops, int found, const double *range, real *results) {
    const double size = fmax(fabs(range[0]), fabs(range[1]));
    real seen[SS_SUMMIT_RIVALS], best = undecided();
    for (int t = 0, tried = 0; t < found && !s->failed; t++) {
        summit_top *top = tops + t;
        int is_image = 0;
        if (approximately(top->value) < range[1] - (range[1] - range[0]) / 8) continue;
        seen[tried] = top->value = summit_at(s, 1, top->place, top->box);
        for (int k = 0; k < tried; k++) is_image |= may_be_zero(sub(seen[k], top->value));
        if (is_image) continue;
        tried++, summit_polish(s, top);
        real rank = top->value;
        for (int i = 0; i < s->count; i++)
            if (top->edges[i] > 2 && top->edges[i] == top->box[i].numbers[1]) {
                rank = sub(rank, exactly(size * SS_BEFORE_JUMP * 2048)), top->value = widened(top->value, exactly(size * SS_BEFORE_JUMP * 1024));
                break;
            }
        if (is_finite(best) && !exceeds(rank, add(best, exactly(size * pow(s->least_step, 3))))) continue;
        best = rank, results[0] = top->value;
        for (int i = 0; i < 2; i++) results[1 + i] = top->place[i], results[3 + i] = exactly(top->edges[i]);
    }
    for (int k = 0; k < 5 && s->failed; k++) results[k] = undecided();
}

static void block_summit(machine *m, void **kept, const int32_t *options, const int32_t *operands, real *results) {
    const int bits = options[5] ? 44 : m->attempt.bits < precision() ? m->attempt.bits : precision();
    summit_climb s = {m, operands, options[0], 0, ldexp(1, -(bits / 3 + 1))};
    (void)kept;
    if (options[1]) return summit_at_nodes(&s, options + 1, results);
    numbered_cut *first = malloc((options[3] + options[4]) * sizeof *first), *cuts[] = {first, first + options[3]};
    summit_top *tops = malloc(SS_SUMMIT_RIVALS * sizeof *tops);
    double range[] = {INFINITY, -INFINITY};
    int counts[2] = {0}, found = 0;
    if (!first || !tops) stop(m, SS_EXHAUSTED);
    for (int i = 0; i < 2 && !m->stopped; i++) counts[i] = ordered_cuts(m, operands + 4 + i * options[3], options[3 + i], cuts[i]);
    for (int j = 1; j < counts[0]; j++)
        for (int k = 1; k < counts[1] && !s.failed; k++) {
            summit_side box[2];
            for (int i = 0, at = j; i < 2; i++, at = k) {
                const numbered_cut *a = cuts[i] + at - 1, *b = a + 1;
                box[i] = (summit_side){{a->at, sub(b->at, exactly(b->number > 2 ? SS_BEFORE_JUMP : 0))}, {a->number, b->number}};
            }
            found = summit_grid(&s, box, tops, found, range);
        }
    summit_choose(&s, tops, found, range, results);
    free(first), free(tops);
}
