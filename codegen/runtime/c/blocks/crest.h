/* The value of greatest size on some curves. See symstat.reference.blocks.crest. */
#include "blocks/flow.h"

#define CREST_TIED 0x1p-44
#define CREST_RANGES 100000

/* The curves are walked three times: for a rough floor, for the greatest size, and for the signs of what ties with it. */
typedef struct {
    int pass, bits, terms, ranges, failed, sign, is_mixed;
    real low, high, series[FLOW_TERMS];
} crest;

static int crest_exceeds(real a, real b) { const real gap = sub(a, b); return !may_be_zero(gap) && sign_of(gap) > 0; }
static real crest_upper(real a) { return add(absolute(middle(a)), error_of(a)); }

static real crest_derivative(const crest *c, int order, real x) {
    real total = exactly(0);
    for (int k = c->terms - 1; k >= order; k--)
        total = add(mul(total, x), order ? mul(c->series[k], exactly(order == 1 ? k : k * (k - 1))) : c->series[k]);
    return total;
}

static void crest_raise(crest *c, real found) {
    const real least = sub(absolute(middle(found)), error_of(found));
    c->failed |= !is_finite(found);
    if (sign_of(sub(least, c->low)) > 0) c->low = middle(least);
}

static void crest_propose(crest *c, real found) {
    if (c->pass < 2) crest_raise(c, found);
    if (c->pass == 1 && sign_of(sub(crest_upper(found), c->high)) > 0) c->high = middle(crest_upper(found));
    if (c->pass < 2 || crest_exceeds(mul(c->low, exactly(1 - CREST_TIED)), crest_upper(found))) return;
    if (!c->sign) c->sign = sign_of(found);
    c->is_mixed |= may_be_zero(found) || sign_of(found) != c->sign;
}

/* Whether a range must be halved. One that is level to within the tolerance becomes a candidate. */
static __attribute__((noinline)) int crest_is_open(crest *c, const real *at, int depth) {
    const real half = times_two_to(exactly(1), -depth), here = crest_derivative(c, 0, *at), slope = crest_derivative(c, 1, *at);
    const real bend = mul(crest_upper(crest_derivative(c, 2, widened(*at, half))), half);
    const real change = mul(add(crest_upper(slope), times_two_to(bend, -1)), half);
    if (c->pass < 2) crest_raise(c, here);
    c->failed |= ++c->ranges > CREST_RANGES || depth > precision() - 4;
    if (c->failed || crest_exceeds(absolute(slope), bend)) return 0;
    if (crest_exceeds(mul(c->low, exactly(1 - 2 * CREST_TIED)), add(crest_upper(here), change))) return 0;
    if (crest_exceeds(change, add(times_two_to(c->low, -c->bits), error_of(here)))) return 1;
    crest_propose(c, widened(here, change));
    return 0;
}

static void crest_search(crest *c, real at, int depth) {
    if (!crest_is_open(c, &at, depth)) return;
    for (int side = -1; side <= 1; side += 2) crest_search(c, middle(add(at, times_two_to(exactly(side), -depth - 1))), depth + 1);
}

static void crest_walk(machine *m, crest *c, const int32_t *options, const int32_t *operands) {
    for (int curve = 0; curve < options[0] && !c->failed; curve++) {
        const int n = options[1 + curve];
        real row[FLOW_SIZE];
        flow f;
        if (!flow_begin(m, &f, n, operands)) return (void)(c->failed = 1);
        for (int i = 0; i < n; i++) row[i] = mul(value(m, operands[1 + n * n + n + i]), exactly(f.scales[i]));
        for (int k = 0; k < f.steps && !c->failed; k++) {
            c->terms = flow_step(&f, row, c->series), c->ranges = 0;
            crest_propose(c, c->series[0]);
            if (c->pass) crest_search(c, exactly(0.5), 1);
            else crest_propose(c, crest_derivative(c, 0, exactly(0.375)));
            crest_propose(c, crest_derivative(c, 0, exactly(1)));
        }
        operands += (n + 1) * (n + 1);
    }
}

static void block_crest(machine *m, void **kept, const int32_t *options, const int32_t *operands, real *results) {
    crest *c = calloc(1, sizeof *c);
    (void)kept;
    if (!c) return (void)stop(m, SS_EXHAUSTED);
    c->low = c->high = exactly(0), c->bits = m->attempt.bits + 8;
    for (; c->pass < 3 && !c->failed; c->pass++) crest_walk(m, c, options, operands), c->failed |= !sign_of(c->low);
    const real width = add(absolute(sub(c->high, c->low)), times_two_to(c->low, 4 - precision()));
    if (!c->failed && c->sign && (!c->is_mixed || crest_exceeds(mul(c->low, exactly(CREST_TIED / 16)), width)))
        results[0] = widened(c->sign > 0 ? c->low : neg(c->low), width);
    free(c);
}
