/* The least load that buckles a section of strips. See symstat.reference.blocks.strips. */
#ifndef SPECTRUM_BAND
#include "blocks/spectrum.h"
#endif

#define STRIPS_ROUGH_BITS 8

typedef struct {
    /* The machine, the options and operands, and the bracket of the root. */
    spectrum search;
    real *matrix;
} strips;

/* Of a line of equal strips, with its inner nodes eliminated. */
static spectrum_count strips_divided(machine *m, int variable, int divisions, const int32_t *entries, real stiffness[6][6]) {
    static const int32_t left[4] = {2, 3, 0, 1}, right[4] = {0, 1, 4, 5};
    spectrum_count count = {exactly(0), exactly(0), 0};
    for (int k = 0; k < divisions && !isnan(count.below); k++) {
        real strip[6][6];
        spectrum_row rows[6];
        set_variable(m, variable, exactly(k), 0);
        for (int i = 0; i < 16; i++) (k ? strip : stiffness)[i / 4][i % 4] = value(m, entries[i]);
        if (!k) continue;
        for (int i = 0; i < 36; i++) rows[i / 6][i % 6] = exactly(0);
        spectrum_assemble(rows, 2, stiffness, left), spectrum_assemble(rows, 2, strip, right);
        spectrum_eliminate(m, rows, 2, 6, &count);
        for (int i = 0; i < 4; i++)
            for (int j = i; j < 4; j++) stiffness[i][j] = stiffness[j][i] = rows[2 + i][j - i];
    }
    return count;
}

static void strips_eliminate(machine *m, real *matrix, int n, spectrum_count *count) {
    for (int k = 0; k < n; k++) {
        const real *row = matrix + (size_t)k * n;
        if (may_be_zero(row[k])) return (void)(count->below = NAN);
        count->below += sign_of(row[k]) < 0;
        count->size = add(count->size, logarithm(&m->constants, absolute(middle(row[k]))));
        for (int i = k + 1; i < n; i++) {
            if (is_zero(row[i])) continue;
            const real factor = divide(row[i], row[k]);
            for (int j = i; j < n; j++)
                if (!is_zero(row[j])) matrix[(size_t)i * n + j] = sub(matrix[(size_t)i * n + j], mul(factor, row[j]));
        }
    }
}

static spectrum_count strips_probe(strips *s, real at) {
    machine *m = s->search.mach;
    const int32_t *options = s->search.options, *layout = options + 4, *operands = s->search.operands + 5;
    const int n = 4 * options[1], divided = options[3];
    spectrum_count count = {at, exactly(0), 0};
    set_variable(m, s->search.operands[0], at, 0);
    for (int i = 0; i < n; i++)
        for (int j = i; j < n; j++) s->matrix[(size_t)i * n + j] = exactly(0);
    for (int part = 0; part < 2 * options[2]; part++) {
        const int32_t *plate = layout + 3 * (part / 2), *own = operands + (34 + 32 * divided) * (part / 2);
        const int bends = part % 2;
        real stiffness[6][6];
        const spectrum_count inner = divided ? strips_divided(m, s->search.operands[2], plate[2], own + 34 + 16 * bends, stiffness)
                                             : spectrum_piece(m, 2, exactly(1), own + 2 + 16 * bends, stiffness);
        count.below += inner.below, count.size = add(count.size, inner.size);
        if (isnan(count.below)) return count;
        /* For ux, uy, uz and the rotation: the plate's freedom that it moves, and by how much. */
        const real cosine = value(m, own[0]), sine = value(m, own[1]);
        const real shares[4] = {exactly(!bends), bends ? neg(sine) : cosine, bends ? cosine : sine, exactly(bends)};
        const int local[4] = {0, !bends, !bends, 1};
        for (int a = 0; a < 8; a++)
            for (int b = 0; b < 8 && !is_zero(shares[a % 4]); b++) {
                const size_t i = 4 * plate[a / 4] + a % 4, j = 4 * plate[b / 4] + b % 4;
                if (j < i || is_zero(shares[b % 4])) continue;
                const real entry = stiffness[a / 4 * 2 + local[a % 4]][b / 4 * 2 + local[b % 4]];
                s->matrix[i * n + j] = add(s->matrix[i * n + j], mul(mul(shares[a % 4], shares[b % 4]), entry));
            }
    }
    strips_eliminate(m, s->matrix, n, &count);
    if (!isnan(count.below)) s->search.ends[count.below >= 1] = count;
    return count;
}

static real strips_search(strips *s, real guess, int bits) {
    spectrum_count *ends = s->search.ends;
    ends[0].below = ends[1].below = NAN;
    spectrum_count last = strips_probe(s, middle(mul(guess, exactly(0.7390851332)))), before = last;
    for (int k = 0; isnan(ends[0].below + ends[1].below); k++) {
        if (k == SPECTRUM_DOUBLINGS || isnan(last.below)) return undecided();
        before = last = strips_probe(s, times_two_to(last.at, isnan(ends[1].below) ? 2 : -2));
    }
    for (int turn = 0; turn < 4 * bits + 64; turn++) {
        const real width = sub(ends[1].at, ends[0].at), least = times_two_to(ends[1].at, -bits - 1);
        const double closed = log2_size(ends[1].at) - log2_size(width);
        if (closed >= bits - 1) break;
        real at = closed > 10 && turn % 4 ? spectrum_secant(&s->search, before, last, least) : undecided();
        if (!spectrum_brackets(&s->search, at)) at = middle(add(ends[0].at, times_two_to(width, -1)));
        before = last, last = strips_probe(s, at);
        if (!isnan(last.below)) continue;
        for (int sign = -1; sign <= 1; sign += 2)
            for (real side = mul(least, exactly(sign)); spectrum_brackets(&s->search, add(at, side)); side = times_two_to(side, 8))
                if (!isnan(strips_probe(s, middle(add(at, side))).below)) break;
        break;
    }
    const real half = times_two_to(sub(ends[1].at, ends[0].at), -1);
    return widened(add(ends[0].at, half), half);
}

static int strips_stand_alone(strips *s, real at) {
    static const int32_t ends[4] = {0, 1, 2, 3};
    machine *m = s->search.mach;
    set_variable(m, s->search.operands[0], at, 0);
    for (int part = 0; part < 2 * s->search.options[2]; part++) {
        const int32_t *own = s->search.operands + 5 + (34 + 32 * s->search.options[3]) * (part / 2);
        real stiffness[6][6];
        spectrum_row rows[4];
        spectrum_count count = spectrum_piece(m, 2, exactly(1), own + 2 + 16 * (part % 2), stiffness);
        if (count.below != 0) return 0;
        for (int i = 0; i < 16; i++) rows[i / 4][i % 4] = exactly(0);
        spectrum_assemble(rows, 2, stiffness, ends), spectrum_eliminate(m, rows, 4, 4, &count);
        if (count.below != 0) return 0;
    }
    return 1;
}

/* The least load over all M, where it is below `best`. */
static real strips_sweep(strips *s, real best, int bits) {
    machine *m = s->search.mach;
    const double most = approximately(value(m, s->search.operands[4]));
    for (int waves = 1; waves <= most && is_finite(best); waves++) {
        const real top = middle(add(middle(best), times_two_to(error_of(best), 1)));
        set_variable(m, s->search.operands[1], exactly(waves), 0);
        if (strips_stand_alone(s, top)) return best;
        if (strips_probe(s, top).below == 0) continue;
        const real found = strips_search(s, top, bits), gain = sub(best, found);
        if (!is_finite(found)) break;
        if (!may_be_zero(gain)) best = sign_of(gain) > 0 ? found : best;
        else best = widened(found, sub(best, middle(found)));
    }
    return undecided();
}

static void block_strips(machine *m, void **kept, const int32_t *options, const int32_t *operands, real *results) {
    const size_t n = 4 * options[1];
    strips s = {{.mach = m, .options = options, .operands = operands, .wanted = 1}, malloc(n * n * sizeof(real))};
    (void)kept;
    if (!s.matrix) return (void)stop(m, SS_EXHAUSTED);
    set_variable(m, operands[1], exactly(options[0] ? options[0] : 1), 0);
    results[0] = strips_search(&s, value(m, operands[3]), options[0] ? m->attempt.bits : STRIPS_ROUGH_BITS);
    if (!options[0]) {
        const real rough = strips_sweep(&s, results[0], STRIPS_ROUGH_BITS);
        results[0] = strips_sweep(&s, middle(add(rough, times_two_to(error_of(rough), 1))), m->attempt.bits);
        if (!is_finite(rough)) results[0] = rough;
    }
    free(s.matrix);
}
