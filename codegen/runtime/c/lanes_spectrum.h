/* The eigenvalues of blocks/spectrum.h in plain doubles, for all lanes at once.
 *
 * Balls grow too fast through an elimination to bracket a root to 12 digits. So a root is judged by its residual:
 * just below and just above it the count must differ by one, and the determinant must lie on the line that the search saw. */
#include "spectrum_parts.h"

#define MOST_TRIALS 40
#define MOST_HALVINGS 12
/* How far from a root the residual is taken. The error that is claimed is six times that. */
#define ASIDE 0x1p-44
/* A piece has no eigenvalue of its own below the trial value while the 2-norm of its matrix is under pi (Wirtinger).
 * In the best units, that norm is at most the largest eigenvalue of the entries' sizes (Perron). */
#define LARGEST_NORM 3.0
/* At that norm, later terms of the exponential's series are below rounding. */
#define LAST_POWER 29

/* `doubt` is not 0 where an operand was inexact. `cancelled` is the largest ratio of a diagonal entry to its pivot. */
typedef struct { plain at, below, determinant, doubt, cancelled; } trial;

typedef struct {
    machine *m;
    const int32_t *options, *operands;
    int band, *halvings;
    /* Each pivot is divided by its first value, so that their product stays in range. A piece that needs more halvings starts that anew. */
    plain *rows, *norms, *next_norm;
    int is_new;
    double inverse_factorials[LAST_POWER + 1];
} search;

SS_INLINE const double *operand(search *s, int node, trial *t) {
    const lanes *x = value_of(s->m, node);
    EACH t->doubt.of[i] += unless(x->error[i] <= 0x1p-48 * fabs(x->value[i]));
    return x->value;
}

SS_INLINE void eliminate(search *s, int band, plain *restrict rows, int pivots, int order, trial *restrict t) {
    for (int k = 0; k < pivots; k++) {
        plain inverse, factor, *restrict row = rows + k * band, *restrict norm = s->next_norm++;
        EACH inverse.of[i] = 1 / row->of[i];
        if (s->is_new) EACH norm->of[i] = fabs(inverse.of[i]);
        EACH t->below.of[i] += row->of[i] < 0, t->determinant.of[i] *= row->of[i] * norm->of[i];
        for (int a = 1; a < band && k + a < order; a++) {
            plain *restrict other = row + a * band;
            EACH factor.of[i] = row[a].of[i] * inverse.of[i];
            for (int b = a; b < band && k + b < order; b++) EACH other[b - a].of[i] -= factor.of[i] * row[b].of[i];
            if (!s->options[0]) EACH {
                const double ratio = fabs(factor.of[i] * row[a].of[i] / other->of[i]);
                t->cancelled.of[i] = ratio <= t->cancelled.of[i] ? t->cancelled.of[i] : ratio;
            }
        }
    }
}

/* A lane is too long unless LARGEST_NORM - |a| has positive pivots. Returns whether any is that was not in doubt before. */
SS_INLINE int is_too_long(int n, plain a[6][6], const trial *t, plain *restrict doubt) {
    int64_t found = 0;
    EACH {
        double rest[6][6];
        int is_short = 1;
        UNROLLED for (int r = 0; r < n; r++)
            UNROLLED for (int c = 0; c < n; c++) rest[r][c] = fabs(a[r][c].of[i]);
        UNROLLED for (int k = 0; k < n; k++) {
            const double inverse = 1 / (LARGEST_NORM - rest[k][k]);
            is_short &= rest[k][k] < LARGEST_NORM;
            UNROLLED for (int r = k + 1; r < n; r++)
                UNROLLED for (int c = k + 1; c < n; c++) rest[r][c] += rest[r][k] * inverse * rest[k][c];
        }
        doubt->of[i] = unless(is_short), found |= !is_short & (t->doubt.of[i] == 0);
    }
    return (int)found;
}

/* r += x y */
SS_INLINE void add_product(int n, plain x[6][6], plain y[6][6], plain r[restrict 6][6]) {
    for (int a = 0; a < n; a++)
        for (int b = 0; b < n; b++) EACH {
            double sum = r[a][b].of[i];
            UNROLLED for (int k = 0; k < n; k++) sum += x[a][k].of[i] * y[k][b].of[i];
            r[a][b].of[i] = sum;
        }
}

/* The eigenvalues of a Hamiltonian matrix A come in pairs of opposite sign, so B = A A satisfies an equation of degree m
 * (Cayley and Hamilton). That reduces exp(A) to even(B) + A odd(B), and Taylor's series to one of their 2m coefficients. */
SS_INLINE void transfer(int m, const double *inverse_factorials, plain first[6][6], plain t[6][6]) {
    const int n = 2 * m;
    plain powers[2][6][6], odd[6][6], sums[3] = {0}, series[2][3];
    for (int a = 0; a < n; a++)
        for (int j = 0; j < (m == 3 ? 2 : 1); j++) memset(powers[j][a], 0, n * sizeof(plain));
    add_product(n, first, first, powers[0]);
    if (m == 3) add_product(n, powers[0], powers[0], powers[1]);
    for (int a = 0; a < n; a++) {
        EACH sums[0].of[i] += powers[0][a][a].of[i] / 2;
        for (int j = 1; j < m; j++)
            for (int b = 0; b < n; b++) EACH sums[j].of[i] += powers[j - 1][a][b].of[i] * powers[0][b][a].of[i] / 2;
    }
    EACH {
        /* By Newton's identities, B^m = rule[0] B^(m-1) + rule[1] B^(m-2) + ... */
        const double p = sums[0].of[i], second = (sums[1].of[i] - p * p) / 2;
        const double rule[3] = {p, second, (sums[2].of[i] - p * sums[1].of[i] - second * p) / 3};
        double c[2][3] = {{0}};
        UNROLLED for (int k = LAST_POWER; k >= 0; k--) {
            const double top = c[k % 2][m - 1];
            UNROLLED for (int j = m - 1; j >= 0; j--) c[k % 2][j] = (j ? c[k % 2][j - 1] : inverse_factorials[k]) + top * rule[m - 1 - j];
        }
        UNROLLED for (int j = 0; j < m; j++) series[0][j].of[i] = c[0][j], series[1][j].of[i] = c[1][j];
    }
    for (int a = 0; a < n; a++)
        for (int b = 0; b < n; b++) EACH {
            double sum[2] = {(a == b) * series[0][0].of[i], (a == b) * series[1][0].of[i]};
            UNROLLED for (int j = 1; j < m; j++)
                sum[0] += series[0][j].of[i] * powers[j - 1][a][b].of[i], sum[1] += series[1][j].of[i] * powers[j - 1][a][b].of[i];
            t[a][b].of[i] = sum[0], odd[a][b].of[i] = sum[1];
        }
    add_product(n, first, odd, t);
}

/* The upper right block of t is inverted by its cofactors. */
SS_INLINE void stiffness_of(int m, plain t[6][6], plain k[6][6]) {
    plain inverse[3][3], determinant = {0};
    for (int a = 0; a < m; a++)
        for (int b = 0; b < m; b++) {
            const int a1 = (a + 1) % m, a2 = (a + 2) % m, b1 = m + (b + 1) % m, b2 = m + (b + 2) % m;
            if (m == 3) EACH inverse[b][a].of[i] = t[a1][b1].of[i] * t[a2][b2].of[i] - t[a1][b2].of[i] * t[a2][b1].of[i];
            else EACH inverse[b][a].of[i] = m == 1 ? 1 : (a == b ? 1 : -1) * t[a1][b1].of[i];
            if (a == 0) EACH determinant.of[i] += t[0][m + b].of[i] * inverse[b][0].of[i];
        }
    EACH determinant.of[i] = 1 / determinant.of[i];
    for (int a = 0; a < m; a++)
        for (int b = 0; b < m; b++) EACH inverse[a][b].of[i] *= determinant.of[i];
    for (int a = 0; a < 2 * m; a++)
        for (int b = a; b < 2 * m; b++) {
            plain entry = {0};
            if (a < m && b >= m) EACH entry.of[i] = -inverse[a][b - m].of[i];
            else if (a < m) for (int c = 0; c < m; c++) EACH entry.of[i] += inverse[a][c].of[i] * t[c][b].of[i];
            else for (int c = 0; c < m; c++) EACH entry.of[i] += t[a][m + c].of[i] * inverse[c][b - m].of[i];
            k[a][b] = k[b][a] = entry;
        }
}

/* Returns 0 if the piece needs more halvings than it had so far. */
SS_INLINE int piece(search *s, int number, int m, spectrum_part part, plain k[6][6], trial *total) {
    const double *length = operand(s, part.operands[0], total), *h[6][6];
    const lanes *margin = value_of(s->m, part.operands[1]);
    plain element[6][6], t[6][6], doubt;
    EACH total->doubt.of[i] += unless((length[i] > 0) & (margin->value[i] > 64 * margin->error[i]));
    for (int e = 0; e < 4 * m * m; e++) h[e / (2 * m)][e % (2 * m)] = operand(s, part.operands[2 + e], total);
    const int before = s->halvings[number];
    do {
        const double share = 1.0 / (1 << s->halvings[number]);
        for (int a = 0; a < 2 * m; a++)
            for (int b = 0; b < 2 * m; b++) EACH element[a][b].of[i] = h[a][b][i] * (length[i] * share);
    } while (is_too_long(2 * m, element, total, &doubt) && s->halvings[number] < MOST_HALVINGS && ++s->halvings[number]);
    if (s->halvings[number] > before && !s->is_new) return 0;
    EACH total->doubt.of[i] += doubt.of[i];
    transfer(m, s->inverse_factorials, element, t), stiffness_of(m, t, k);
    trial inner = {0};
    EACH inner.determinant.of[i] = 1;
    for (int level = 0; level < s->halvings[number]; level++) {
        /* The middle node comes first, then the two ends. */
        plain rows[9 * 9];
        for (int a = 0; a < m; a++)
            for (int b = 0; b < m; b++) {
                rows[3 * m * a + m + b - a] = k[m + a][b], rows[3 * m * a + 2 * m + b - a] = k[a][m + b];
                rows[3 * m * (m + a) + m + b - a] = (plain){0};
                if (b < a) continue;
                EACH rows[3 * m * a + b - a].of[i] = k[a][b].of[i] + k[m + a][m + b].of[i];
                rows[3 * m * (m + a) + b - a] = k[a][b], rows[3 * m * (2 * m + a) + b - a] = k[m + a][m + b];
            }
        EACH inner.below.of[i] *= 2, inner.determinant.of[i] *= inner.determinant.of[i];
        eliminate(s, 3 * m, rows, m, 3 * m, &inner);
        for (int a = 0; a < 2 * m; a++)
            for (int b = a; b < 2 * m; b++) k[a][b] = k[b][a] = rows[3 * m * (m + a) + b - a];
    }
    EACH total->below.of[i] += inner.below.of[i], total->determinant.of[i] *= inner.determinant.of[i];
    EACH total->doubt.of[i] += unless(inner.cancelled.of[i] < 1e6);
    return 1;
}

SS_INLINE void assemble(search *s, spectrum_part part, plain k[6][6], trial *t) {
    const int32_t *left = part.layout, *left_factor = part.factors;
    for (int a = 0; a < part.motions; a++, left += 1 + *left)
        for (int c = 1; c <= *left; c++, left_factor++) {
            const int32_t *right = part.layout, *right_factor = part.factors;
            const double *first = operand(s, *left_factor, t);
            for (int b = 0; b < part.motions; b++, right += 1 + *right)
                for (int d = 1; d <= *right; d++, right_factor++) {
                    if (right[d] < left[c]) continue;
                    const double *second = value_of(s->m, *right_factor)->value;
                    double *restrict entry = s->rows[left[c] * s->band + right[d] - left[c]].of;
                    EACH entry[i] += k[a][b].of[i] * first[i] * second[i];
                }
        }
}

/* Returns whether the determinant has the same scale as in the trial before. */
static SS_DISPATCHED int try_value(search *s, trial *t) {
    const int order = s->options[1];
    spectrum_part part = {0};
    lanes at;
    EACH at.value[i] = t->at.of[i], at.error[i] = t->below.of[i] = t->doubt.of[i] = t->cancelled.of[i] = 0, t->determinant.of[i] = 1;
    set_variable(s->m, s->operands[0], &at);
    memset(s->rows, 0, (size_t)order * s->band * sizeof(plain)), s->next_norm = s->norms;
    for (int number = 0; number < s->options[2] + s->options[3]; number++) {
        plain k[6][6];
        part = spectrum_next(s->options, s->operands, number, part);
        if (!part.m) memcpy(k, operand(s, part.operands[0], t), sizeof(plain));
        /* One copy for each size, so that its loops unroll. */
        else if (!(part.m == 1 ? piece(s, number, 1, part, k, t) : part.m == 2 ? piece(s, number, 2, part, k, t) : piece(s, number, 3, part, k, t)))
            return s->is_new = 1, try_value(s, t);
        assemble(s, part, k, t);
    }
    eliminate(s, s->band, s->rows, order, order, t);
    const int is_same = !s->is_new;
    return s->is_new = 0, is_same;
}

/* What a search has seen. `known` counts the latest trials, up to two, that lay next to the root and share a scale. */
typedef struct { plain low, high, at[2], determinant, chord, slope, known, is_done; } history;

/* By a parabola through three trials, within what the counts have bracketed. Returns whether any lane goes on. */
static SS_DISPATCHED int choose_next(history *restrict h, trial *restrict t, const double *restrict wanted) {
    int64_t is_open = 0;
    EACH {
        const double at = t->at.of[i], f = t->determinant.of[i], below = t->below.of[i], n = wanted[i];
        const double near = at - h->at[0].of[i], far = at - h->at[1].of[i], known = h->known.of[i], was_done = h->is_done.of[i];
        const double low = below >= n ? h->low.of[i] : at, high = below >= n ? at : h->high.of[i];
        const double chord = (f - h->determinant.of[i]) / near, bend = known == 2 ? (chord - h->chord.of[i]) / far : 0;
        const double slope = chord + bend * near, step = -f * slope / (slope * slope - f * bend);
        const int is_near = (below == n) | (below == n - 1), has_step = is_near & (known > 0);
        /* The error of a step is about the product of the distances to the trials that it comes from. */
        const double missed = fabs(step * near * (known == 2 ? far : at));
        const int is_done = has_step & (fabs(step) < 0x1p-26 * at) & (missed < 0x1p-52 * at * at * at);
        const int is_inside = has_step & (at + step > low) & (at + step < high) & (step < 1.5 * at);
        const double leap = at * (below >= n ? (is_near ? 0.8 : 0.4) : is_near ? 1.25 : 2.5);
        const double next = is_done | is_inside ? at + step : (leap > low) & (leap < high) ? leap : (low + high) / 2;
        const int rests = (was_done != 0) | (t->doubt.of[i] != 0);
        t->at.of[i] = rests ? at : next, h->slope.of[i] = rests ? h->slope.of[i] : slope;
        h->low.of[i] = rests ? h->low.of[i] : low, h->high.of[i] = rests ? h->high.of[i] : high;
        h->at[1].of[i] = h->at[0].of[i], h->at[0].of[i] = at, h->determinant.of[i] = f, h->chord.of[i] = chord;
        h->known.of[i] = is_near & !rests & (next != at) ? (known > 0 ? 2.0 : 1.0) : 0.0;
        h->is_done.of[i] = rests ? was_done : is_done ? 1.0 : 0.0;
        is_open |= !rests & !is_done;
    }
    return (int)is_open;
}

static void find_root(search *s, const lanes *guess, const lanes *wanted, lanes *root) {
    trial last, before;
    history h = {0};
    EACH last.at.of[i] = guess->value[i] * 0.9739, h.high.of[i] = INFINITY;
    for (int turn = 0, is_open = 1; turn < MOST_TRIALS && is_open; turn++) {
        if (!try_value(s, &last)) h.known = h.is_done = (plain){0};
        is_open = choose_next(&h, &last, wanted->value);
    }
    EACH root->value[i] = last.at.of[i], before.at.of[i] = root->value[i] * (1 - ASIDE), last.at.of[i] *= 1 + ASIDE;
    const int is_same = try_value(s, &before) & try_value(s, &last);
    EACH {
        const double rise = h.slope.of[i] * ASIDE * root->value[i];
        const int is_straight = fabs(last.determinant.of[i] - rise) + fabs(before.determinant.of[i] + rise) < 0.75 * fabs(rise);
        const int is_counted = before.below.of[i] == wanted->value[i] - 1 && last.below.of[i] == wanted->value[i] && wanted->error[i] == 0;
        root->error[i] = 6 * ASIDE * root->value[i] + last.doubt.of[i] + unless(is_same && h.is_done.of[i] != 0 && is_straight && is_counted);
    }
}

static void spectrum(machine *m, const int32_t *options, const int32_t *operands, lanes *result) {
    const lanes start = *value_of(m, operands[1]), wanted = *value_of(m, operands[2]);
    int halvings[options[2] + 1];
    search s = {m, options, operands, 1, memset(halvings, 0, sizeof halvings), .is_new = 1};
    spectrum_part part = {0};
    double factorial = 1;
    for (int k = 0; k <= LAST_POWER; factorial *= ++k) s.inverse_factorials[k] = 1 / factorial;
    for (int number = 0; number < options[2] + options[3]; number++) {
        int low = options[1], high = -1;
        part = spectrum_next(options, operands, number, part);
        for (const int32_t *motion = part.layout; motion < part.next_layout; motion += 1 + *motion)
            for (int k = 1; k <= *motion; k++) low = motion[k] < low ? motion[k] : low, high = motion[k] > high ? motion[k] : high;
        if (high - low >= s.band) s.band = high - low + 1;
    }
    const size_t entries = (size_t)options[1] * s.band;
    broadcast(result, 0, INFINITY);
    if (!(s.rows = aligned_alloc(64, (entries + options[1] + 3 * MOST_HALVINGS * options[2] + 1) * sizeof(plain)))) return;
    s.norms = s.rows + entries;
    if (options[0]) find_root(&s, &start, &wanted, result);
    else {
        trial t;
        memcpy(&t.at, start.value, sizeof t.at), try_value(&s, &t);
        EACH result->value[i] = t.below.of[i], result->error[i] = t.doubt.of[i] + unless(t.cancelled.of[i] < 1e6 && fabs(t.determinant.of[i]) < 2);
    }
    free(s.rows);
}
