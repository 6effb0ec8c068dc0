/* Counts and finds the eigenvalues of Hamiltonian pieces and springs. See symstat.reference.blocks.spectrum. */

#include "../spectrum_parts.h"

#define SPECTRUM_DOUBLINGS 400

/* `below` is NaN where the count is undecided; `size` is the logarithm of the determinant's size. */
typedef struct { real at, size; double below; } spectrum_count;
/* The upper triangle of a symmetric matrix: entry (i, j) is rows[i][j - i], for j - i below `band`. */
static void spectrum_eliminate(machine *mach, int band, real rows[][band], int pivots, int order, spectrum_count *count) {
    real product = exactly(1);
    for (int k = 0; k < pivots; k++) {
        if (may_be_zero(rows[k][0])) return (void)(count->below = NAN);
        count->below += sign_of(rows[k][0]) < 0;
        product = mul(product, absolute(middle(rows[k][0])));
        if (k % 3 == 2 || k == pivots - 1)
            count->size = add(count->size, logarithm(&mach->constants, product)), product = exactly(1);
        const real inverse = divide(exactly(1), rows[k][0]);
        for (int i = 1; i < band && k + i < order; i++) {
            const real factor = mul(rows[k][i], inverse);
            for (int j = i; !is_zero(rows[k][i]) && j < band && k + j < order; j++)
                rows[k + i][j - i] = sub(rows[k + i][j - i], mul(factor, rows[k][j]));
        }
    }
}

/* Of a matrix whose norm is at most 1/2, so that the terms left out are below the last bound. */
static void spectrum_exponential(int n, real h[6][6], real sum[6][6]) {
    real term[6][6], next[6];
    double left = 0;
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) sum[i][j] = term[i][j] = exactly(i == j);
    for (int k = 1; left > -precision() - 24; left -= 1 + log2(k), k++)
        for (int i = 0; i < n; i++) {
            for (int j = 0; j < n; j++) {
                next[j] = exactly(0);
                for (int l = 0; l < n; l++)
                    if (!is_zero(h[l][j])) next[j] = add(next[j], mul(term[i][l], h[l][j]));
            }
            for (int j = 0; j < n; j++) sum[i][j] = add(sum[i][j], term[i][j] = divide_whole(next[j], k));
        }
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) sum[i][j] = widened(sum[i][j], times_two_to(exactly(1), (int64_t)left));
}

/* The inverse of the upper right block of t, by Gauss and Jordan. */
static void spectrum_invert(int m, real t[6][6], real inverse[3][3]) {
    real rows[3][6];
    int order[3] = {0, 1, 2};
    for (int i = 0; i < m; i++)
        for (int j = 0; j < m; j++) rows[i][j] = t[i][m + j], rows[i][m + j] = exactly(i == j);
    for (int k = 0; k < m; k++) {
        for (int i = k + 1; i < m; i++)
            if (log2_size(rows[order[i]][k]) > log2_size(rows[order[k]][k])) {
                const int other = order[i];
                order[i] = order[k], order[k] = other;
            }
        real *pivot = rows[order[k]];
        for (int j = 2 * m - 1; j >= k; j--) pivot[j] = divide(pivot[j], pivot[k]);
        for (int i = 0; i < m; i++)
            for (int j = 2 * m - 1; i != order[k] && j > k; j--) rows[i][j] = sub(rows[i][j], mul(rows[i][k], pivot[j]));
    }
    for (int i = 0; i < m; i++)
        for (int j = 0; j < m; j++) inverse[i][j] = rows[order[i]][m + j];
}

/* Returns how often the piece is halved, or -1, and gives the stiffness of what is left. */
static int spectrum_element(machine *mach, int m, real length, const int32_t *entries, real stiffness[6][6]) {
    real h[6][6], t[6][6], inverse[3][3];
    double scale[6] = {1, 1, 1, 1, 1, 1}, norms[2][2] = {{0, 0}, {0, 0}};
    const double l = approximately(length);
    scale[0] = l, scale[m] = 1 / l;
    for (int i = 0; i < 2 * m; i++)
        for (int j = 0; j < 2 * m; j++) {
            h[i][j] = value(mach, entries[2 * m * i + j]);
            norms[i / m][j / m] += (fabs(approximately(h[i][j])) + approximately(error_of(h[i][j]))) * scale[j] / scale[i] * l;
        }
    const double reach = log2(4 * fmax(norms[0][0], sqrt(norms[0][1] * norms[1][0])));
    if (!isfinite(norms[0][0] + norms[0][1] + norms[1][0]) || reach > SPECTRUM_DOUBLINGS) return -1;
    const int depth = (int)fmax(0, ceil(reach + 0.01));
    for (int i = m; i < 2 * m; i++) scale[i] *= ldexp(0.25, depth) / norms[0][1];
    const real step = times_two_to(length, -depth);
    for (int i = 0; i < 2 * m; i++)
        for (int j = 0; j < 2 * m; j++)
            h[i][j] = divide(mul(mul(h[i][j], step), exactly(scale[j])), exactly(scale[i]));
    spectrum_exponential(2 * m, h, t);
    spectrum_invert(m, t, inverse);
    for (int i = 0; i < 2 * m; i++)
        for (int j = i; j < 2 * m; j++) {
            real entry = i < m && j >= m ? neg(inverse[i][j - m]) : exactly(0);
            for (int k = 0; k < m && i / m == j / m; k++)
                entry = add(entry, i < m ? mul(inverse[i][k], t[k][j]) : mul(t[i][m + k], inverse[k][j - m]));
            stiffness[i][j] = stiffness[j][i] = divide(mul(entry, exactly(scale[m + i % m])), exactly(scale[j % m]));
        }
    return depth;
}

static spectrum_count spectrum_piece(machine *mach, int m, real length, const int32_t *entries, real stiffness[6][6]) {
    const int depth = spectrum_element(mach, m, length, entries, stiffness);
    spectrum_count count = {length, exactly(0), depth < 0 ? NAN : 0};
    int32_t left[6], right[6];
    for (int k = 0; k < m; k++) left[k] = m + k, left[m + k] = right[k] = k, right[m + k] = 2 * m + k;
    for (int level = 0; level < depth && !isnan(count.below); level++) {
        real rows[9][9];
        for (int i = 0; i < 3 * m; i++)
            for (int j = 0; i + j < 3 * m; j++) rows[i][j] = exactly(0);
        for (int a = 0; a < 2 * m; a++)
            for (int b = 0; b < 2 * m; b++)
                for (int half = 0; half < 2; half++) {
                    const int i = (half ? right : left)[a], j = (half ? right : left)[b];
                    if (j >= i) rows[i][j - i] = add(rows[i][j - i], stiffness[a][b]);
                }
        count.below *= 2, count.size = times_two_to(count.size, 1);
        spectrum_eliminate(mach, 9, rows, m, 3 * m, &count);
        for (int i = 0; i < 2 * m; i++)
            for (int j = i; j < 2 * m; j++) stiffness[i][j] = stiffness[j][i] = rows[m + i][j - i];
    }
    return count;
}

typedef struct {
    machine *mach;
    const int32_t *options, *operands;
    real *rows;
    int band, order;
    /* The row of each freedom, and -1 at the index -1. */
    int32_t *numbers;
    double wanted;
    /* The nearest trial values below and above the root; `below` is NaN until there is one. */
    spectrum_count ends[2];
} spectrum;

/* A piece of length zero joins the freedoms at its two ends. */
static void spectrum_number(spectrum *s) {
    const int freedoms = s->options[1];
    int32_t *numbers = s->numbers;
    spectrum_part part = {0};
    for (int i = -1; i < freedoms; i++) numbers[i] = i;
    for (int number = 0; number < s->options[2]; number++) {
        part = spectrum_next(s->options, s->operands, number, part);
        int32_t ends[6];
        const int32_t *motion = part.layout;
        for (int k = 0; k < part.motions; k++, motion += 1 + *motion) ends[k] = *motion ? motion[1] : -1;
        for (int k = 0; k < part.m && is_zero(value(s->mach, part.operands[0])); k++) {
            const int a = numbers[ends[k]], b = numbers[ends[part.m + k]], kept = a < b ? a : b, dropped = a + b - kept;
            for (int i = 0; i < freedoms && a != b; i++) numbers[i] = numbers[i] == dropped ? kept : numbers[i] - (numbers[i] > dropped);
        }
    }
    for (int i = 0; i < freedoms; i++) s->order += numbers[i] == s->order;
    for (int number = 0; number < s->options[2] + s->options[3]; number++) {
        int low = freedoms, high = -1;
        part = spectrum_next(s->options, s->operands, number, part);
        for (const int32_t *motion = part.layout; motion < part.next_layout; motion += 1 + *motion)
            for (int k = 1; k <= *motion; k++) {
                const int row = numbers[motion[k]];
                if (row >= 0) low = row < low ? row : low, high = row > high ? row : high;
            }
        if (high - low >= s->band) s->band = high - low + 1;
    }
}

static void spectrum_assemble(spectrum *s, spectrum_part part, real stiffness[6][6]) {
    const int32_t *left = part.layout, *left_factor = part.factors;
    for (int a = 0; a < part.motions; a++, left += 1 + *left)
        for (int k = 1; k <= *left; k++, left_factor++) {
            const int32_t *right = part.layout, *right_factor = part.factors, i = s->numbers[left[k]];
            for (int b = 0; b < part.motions && i >= 0; b++, right += 1 + *right)
                for (int l = 1; l <= *right; l++, right_factor++) {
                    const int j = s->numbers[right[l]];
                    if (j < i) continue;
                    real *entry = s->rows + (size_t)i * s->band + j - i;
                    *entry = add(*entry, mul(stiffness[a][b], mul(value(s->mach, *left_factor), value(s->mach, *right_factor))));
                }
        }
}

static spectrum_count spectrum_probe(spectrum *s, real at) {
    spectrum_count count = {at, exactly(0), 0};
    spectrum_part part = {0};
    set_variable(s->mach, s->operands[0], at, 0);
    for (size_t k = 0; k < (size_t)s->order * s->band; k++) s->rows[k] = exactly(0);
    for (int number = 0; number < s->options[2] + s->options[3] && isfinite(count.below); number++) {
        real stiffness[6][6];
        part = spectrum_next(s->options, s->operands, number, part);
        const real length = stiffness[0][0] = value(s->mach, part.operands[0]);
        if (is_zero(length)) continue;
        if (part.m) {
            const real margin = value(s->mach, part.operands[1]);
            if (may_be_zero(margin) || may_be_zero(length)) count.below = is_zero(margin) ? INFINITY : NAN;
            else if (sign_of(margin) < 0) count.below = INFINITY;
            else {
                const spectrum_count inner = spectrum_piece(s->mach, part.m, length, part.operands + 2, stiffness);
                count.below += inner.below, count.size = add(count.size, inner.size);
            }
        }
        if (isfinite(count.below)) spectrum_assemble(s, part, stiffness);
    }
    if (isfinite(count.below)) spectrum_eliminate(s->mach, s->band, (void *)s->rows, s->order, s->order, &count);
    if (!isnan(count.below)) s->ends[count.below >= s->wanted] = count;
    return count;
}

static int spectrum_brackets(const spectrum *s, real at) {
    return is_finite(at) && sign_of(sub(at, s->ends[0].at)) > 0 && sign_of(sub(s->ends[1].at, at)) > 0;
}

/* Near a root of multiplicity m, the m-th root of the determinant is straight. */
static real spectrum_secant(spectrum *s, spectrum_count before, spectrum_count last, real least) {
    const real change = divide(middle(sub(before.size, last.size)), exactly(s->ends[1].below - s->ends[0].below));
    const real ratio = exponential(&s->mach->constants, change);
    const int above = last.below >= s->wanted, same_side = (before.below >= s->wanted) == above;
    const real step = divide(sub(before.at, last.at), sub(exactly(1), same_side ? ratio : neg(ratio)));
    if (!is_finite(step)) return step;
    return middle(add(last.at, log2_size(step) > log2_size(least) ? step : above ? neg(least) : least));
}

static real spectrum_search(spectrum *s, real guess, int bits) {
    spectrum_count last = spectrum_probe(s, middle(mul(guess, exactly(0.7390851332)))), before = last;
    for (int k = 0; isnan(s->ends[0].below + s->ends[1].below); k++) {
        if (k == SPECTRUM_DOUBLINGS || isnan(last.below)) return undecided();
        before = last = spectrum_probe(s, times_two_to(last.at, isnan(s->ends[1].below) ? 2 : -2));
    }
    for (int turn = 0; turn < 4 * bits + 64; turn++) {
        const real width = sub(s->ends[1].at, s->ends[0].at), least = times_two_to(s->ends[1].at, -bits - 1);
        const double closed = log2_size(s->ends[1].at) - log2_size(width);
        if (closed >= bits - 1) break;
        real at = closed > 10 && turn % 4 ? spectrum_secant(s, before, last, least) : undecided();
        if (!spectrum_brackets(s, at)) at = middle(add(s->ends[0].at, times_two_to(width, -1)));
        before = last, last = spectrum_probe(s, at);
        if (!isnan(last.below)) continue;
        /* Next to a root the count is undecided: find the nearest values where it is not. */
        for (int sign = -1; sign <= 1; sign += 2)
            for (real side = mul(least, exactly(sign)); spectrum_brackets(s, add(at, side)); side = times_two_to(side, 8))
                if (!isnan(spectrum_probe(s, middle(add(at, side))).below)) break;
        break;
    }
    const real half = times_two_to(sub(s->ends[1].at, s->ends[0].at), -1);
    return widened(add(s->ends[0].at, half), half);
}

static void block_spectrum(machine *m, void **kept, const int32_t *options, const int32_t *operands, real *results) {
    const real start = value(m, operands[1]), wanted = value(m, operands[2]);
    const spectrum_count none = {start, start, NAN};
    int32_t numbers[options[1] + 1];
    spectrum s = {m, options, operands, NULL, 1, 0, numbers + 1, approximately(wanted), {none, none}};
    (void)kept;
    spectrum_number(&s);
    if (!(s.rows = malloc(((size_t)s.order + 1) * s.band * sizeof *s.rows))) return (void)stop(m, SS_EXHAUSTED);
    if (!options[0]) {
        const double below = spectrum_probe(&s, start).below;
        results[0] = exactly(below > 1e9 ? 1e9 : below);
    } else if (is_exact(wanted)) results[0] = spectrum_search(&s, start, m->attempt.bits);
    free(s.rows);
}
