/* The stretches between the cuts of a search. See symstat.reference.blocks.extreme. */
#pragma once
#include "blocks/polynomials.h"

typedef struct { real at; int number; } numbered_cut;

static real lower_end(real a) { return middle(sub(middle(a), times_two_to(error_of(a), 1))); }
static real upper_end(real a) { return middle(add(middle(a), times_two_to(error_of(a), 1))); }

/* Puts them in order, and returns how many are left, or 0 if one is undecided. */
static int ordered_cuts(machine *m, const int32_t *nodes, int count, numbered_cut *cuts) {
    int kept = 2;
    cuts[0] = (numbered_cut){exactly(0), 1}, cuts[1] = (numbered_cut){exactly(1), 2};
    for (int i = 2; i < count; i++) {
        const real at = value(m, nodes[i]);
        int k = 0;
        if (!is_finite(at)) return 0;
        while (k < kept && is_before(cuts[k].at, at)) k++;
        if (!k || k == kept || !exceeds(sub(at, cuts[k - 1].at), exactly(SS_ROUNDING)) || !exceeds(sub(cuts[k].at, at), exactly(SS_ROUNDING)))
            continue;
        memmove(cuts + k + 1, cuts + k, (kept++ - k) * sizeof *cuts);
        cuts[k] = (numbered_cut){at, i + 1};
    }
    return kept;
}

/* Undecided where it is singular, and evaluation goes on. */
static real tolerated(machine *m, int node) {
    const real found = value(m, node);
    if (m->stopped == SS_SINGULAR) m->stopped = 0;
    return found;
}
