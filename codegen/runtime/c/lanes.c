/* Interprets the graph in doubles for points that each have their own parameters, many at a time and with a running error.
 * What depends on no array of the call is computed once, in higher precision. */
#include "flags.h"
#include "lanes.h"
#include "lanes_linear.h"

/* The blocks that every program has, in their order. */
enum { LINEAR, PICK, POLYLOG, SAMPLES };
/* A node's traits. It may depend on an array of the call, lack an input, or be a whole number that does not round. */
enum { VARIES = 1, LACKS = 2, WHOLE = 4 };
/* A node that one operation alone reads is not kept. It passes through a short stack, which stays in the nearest cache. */
#define MOST_PASSING 24
#define MOST_UNKNOWNS 600
#define MOST_PROBES 4
/* Inputs between this and its reciprocal keep underflow far from any result. */
#define SMALLEST 1e-18

typedef struct ss_lanes {
    ss_session *s;
    const ss_program *p;
    const ss_call *call;
    lanes *registers, *inputs, bound[64], passing[MOST_PASSING];
    const lanes **found;
    /* A node's value holds if its stamp is not older than the last change in its group. Group 0 is the call's own. */
    uint64_t *stamps, *changed, clock, started, pivots;
    char *traits, *readers;
    int is_ready, depth;
    elimination **eliminations;
    void *scalar;
    double *scalar_inputs;
    char *scalar_given;
} machine;

void ss_close_lanes(machine *m) {
    if (!m) return;
    for (int k = 0; m->eliminations && k < m->p->node_count; k++) free_elimination(m->eliminations[k]);
    ss_doubles.close(m->scalar);
    free(m->registers), free(m->inputs), free(m->found), free(m->stamps), free(m->changed), free(m->traits);
    free(m->eliminations), free(m->scalar_inputs), free(m->scalar_given), free(m->readers), free(m);
}

void ss_start_lanes(ss_session *s, const ss_call *call) {
    if (!s->lanes && (s->lanes = aligned_alloc(64, sizeof *s->lanes))) memset(s->lanes, 0, sizeof *s->lanes);
    if (s->lanes) s->lanes->s = s, s->lanes->p = s->program, s->lanes->call = call, s->lanes->is_ready = 0;
}

static int traits_of(const machine *m, const ss_node *n) {
    const char *t = m->traits;
    const ss_program *p = m->p;
    int below = 0;
    switch (n->op) {
    case OP_NUMBER: case OP_BITS: return WHOLE;
    case OP_PI: case OP_NUDGE: case OP_APPROACH: return 0;
    case OP_VARIABLE: return VARIES;
    case OP_INPUT:
        if (!m->call->inputs[n->a].given) return n->b < 0 ? LACKS : t[n->b];
        return n->a < SS_COORDINATES || m->call->inputs[n->a].data ? VARIES : 0;
    case OP_BLOCK:
        for (int k = 0; k < p->pool[n->b + 2]; k++) below |= t[p->pool[n->b + 3 + p->pool[n->b] + k]];
        return below & ~WHOLE;
    case OP_SELECT: return ((t[n->a] | t[n->b] | t[n->c]) & ~WHOLE) | (t[n->b] & t[n->c] & WHOLE);
    case OP_SUM: case OP_GAP: return (t[n->a] | t[n->b] | t[n->c]) & ~WHOLE;
    case OP_NEG: return t[n->a];
    /* Whole numbers in a formula are conditions and counts, and so are small; a literal may be large. */
    case OP_ADD: case OP_SUB: case OP_MUL:
        below = t[n->a] | t[n->b];
        return (below & ~WHOLE) | (below & VARIES ? t[n->a] & t[n->b] & WHOLE : 0);
    default:
        below = (t[n->a] | (n->op > OP_ADD ? t[n->b] : 0)) & ~WHOLE;
        return below | (n->op == OP_FLOOR || (n->op >= OP_AT_LEAST && n->op <= OP_ROUGHLY_ABOVE) ? WHOLE : 0);
    }
}

/* Up to 2. A reader that changes more often than the node counts twice. */
static void count_readers(machine *m) {
    const ss_node *nodes = m->p->nodes;
    for (const ss_node *n = nodes; n < nodes + m->p->node_count; n++) {
        const int32_t own[] = {n->a, n->b, n->c}, *read = own;
        int count = n->op == OP_GAP || n->op == OP_SELECT || n->op == OP_SUM ? 3 : n->op >= OP_ADD ? 2 : n->op >= OP_NEG;
        if (n->op == OP_BLOCK) read = m->p->pool + n->b + 3 + m->p->pool[n->b], count = m->p->pool[n->b + 2];
        for (int k = 0; k < count; k++)
            m->readers[read[k]] = m->readers[read[k]] || nodes[read[k]].op < OP_NEG || nodes[read[k]].group != n->group ? 2 : 1;
    }
}

static int make_ready(machine *m) {
    const ss_program *p = m->p;
    if (!m->registers) {
        m->registers = aligned_alloc(64, p->register_count * sizeof(lanes)), m->inputs = aligned_alloc(64, p->input_count * sizeof(lanes));
        m->found = calloc(p->node_count, sizeof *m->found), m->stamps = calloc(p->node_count, sizeof *m->stamps);
        m->changed = calloc(p->group_count, sizeof *m->changed), m->traits = calloc(p->node_count, 1);
        m->eliminations = calloc(p->node_count, sizeof *m->eliminations);
        m->scalar_inputs = calloc(p->input_count, sizeof(double)), m->scalar_given = calloc(p->input_count, 1);
        if ((m->readers = calloc(p->node_count, 1))) count_readers(m);
    }
    if (!m->registers || !m->inputs || !m->found || !m->stamps || !m->changed || !m->traits || !m->eliminations ||
        !m->scalar_inputs || !m->scalar_given || !m->readers)
        return 0;
    for (int k = 0; k < p->node_count; k++) {
        const ss_node *n = p->nodes + k;
        m->traits[k] = (char)traits_of(m, n);
        if (n->op == OP_NUMBER && fabs(p->numbers[n->a]) > 0x1p16) m->traits[k] = 0;
        if (n->op == OP_SUM) m->traits[n->a] |= WHOLE;
    }
    for (int k = 0; k < p->node_count; k++) /* once more, now that the indices are known to be whole */
        if (p->nodes[k].op != OP_VARIABLE && p->nodes[k].op != OP_NUMBER) m->traits[k] = (char)traits_of(m, p->nodes + k);
    m->started = ++m->clock;
    return m->is_ready = 1;
}

static void rebind(machine *m, uint64_t bits) {
    m->clock++;
    for (int group = 0; group < m->p->group_count; group++)
        if (!~bits || m->p->masks[group] & bits) m->changed[group] = m->clock;
}

static const lanes *compute(machine *m, int node);

SS_INLINE const lanes *value_of(machine *m, int node) {
    const uint64_t since = m->traits[node] & VARIES ? m->changed[m->p->nodes[node].group] : m->started;
    if (m->stamps[node] < since) m->found[node] = compute(m, node), m->stamps[node] = m->clock;
    return m->found[node];
}

static void set_variable(machine *m, int node, const lanes *value) {
    m->bound[m->p->nodes[node].a] = *value;
    rebind(m, UINT64_C(1) << m->p->nodes[node].a);
}

#include "lanes_spectrum.h"
#include "lanes_extreme.h"

static void fixed(machine *m, int node, lanes *r) {
    ss_session *s = m->s;
    int changed = 0;
    for (int k = SS_COORDINATES; k < m->p->input_count; k++) {
        const ss_input *input = m->call->inputs + k;
        changed |= s->given[k] != input->given || (input->given && !input->data && s->inputs[k] != input->number);
        s->given[k] = (char)input->given;
        if (!input->data) s->inputs[k] = input->given ? input->number : NAN;
    }
    s->parameters += changed;
    ss_flush_denormals(0);
    ss_ball ball = ss_evaluate(s, SS_ROWS, 0, node);
    if (ball.state != SS_SINGULAR && !(ball.error <= SS_UNIT * fabs(ball.value))) ball = ss_evaluate(s, SS_ROWS, 2, node);
    ss_flush_denormals(1);
    broadcast(r, ball.value, ball.error + fabs(ball.rest));
}

static void series(machine *m, const ss_node *n, lanes *r) {
    const lanes count = *value_of(m, n->b);
    lanes index;
    double last = 0;
    EACH {
        const int usable = count.error[i] < 0x1p-10 && count.value[i] < 1e5;
        r->value[i] = 0, r->error[i] = unless(usable);
        if (usable && count.value[i] > last) last = count.value[i];
    }
    for (double k = 1; k <= last + 0.25; k++) {
        broadcast(&index, k, 0), set_variable(m, n->a, &index);
        accumulate(value_of(m, n->c), &count, k, r);
    }
}

static void linear(machine *m, int node, const int32_t *options, const int32_t *operands, lanes *results) {
    const int count = options[2] + options[0] * options[1];
    const lanes *values[count];
    elimination **e = m->eliminations + node;
    for (int k = 0; k < count; k++) values[k] = value_of(m, operands[k]);
    if (!*e || (*e)->planned != m->pivots) {
        free_elimination(*e);
        if ((*e = plan_elimination(options, values))) (*e)->planned = m->pivots;
    }
    if (*e) solve_in_lanes(*e, options, values, results);
    else for (int k = 0; k < options[0] * options[1]; k++) broadcast(results + k, 0, INFINITY);
}

static void polylog(machine *m, int order, const lanes *d, const lanes *t, lanes *results) {
    const double *const *table = m->p->polylogs;
    double re[SS_BLOCK], im[SS_BLOCK], size[SS_BLOCK];
    while ((*table)[0] != order) table++;
    ss_polylog(LANES, *table, d->value, t->value, re, im, size);
    EACH {
        /* The slope of Li_2 grows as a logarithm towards z = 1. */
        const double moved = d->error[i] + t->error[i], slope = order == 2 && d->value[i] < 1e-3 ? 120 : 8;
        results[0].value[i] = re[i], results[1].value[i] = im[i];
        results[0].error[i] = results[1].error[i] = size[i] * (2 * SS_UNIT + slope * moved) + unless(d->value[i] >= 0);
    }
}

/* Any other block goes lane by lane, through the interpreter in doubles. */
static void by_lane(machine *m, int node, int count, lanes *results) {
    const ss_program *p = m->p;
    if (!m->scalar) m->scalar = ss_doubles.open(p, 1);
    for (int k = 0; k < count; k++) broadcast(results + k, 0, INFINITY);
    ss_flush_denormals(0);
    for (int i = 0; i < LANES && m->scalar; i++) {
        int repeats = i > 0 && !(p->masks[p->nodes[node].group] >> SS_COORDINATES);
        for (int k = 0; k < p->input_count; k++) {
            m->scalar_given[k] = (char)m->call->inputs[k].given;
            const double x = m->scalar_given[k] ? m->inputs[k].value[i] : NAN;
            if (k >= SS_COORDINATES || p->masks[p->nodes[node].group] >> k & 1) repeats &= !m->scalar_given[k] || x == m->scalar_inputs[k];
            m->scalar_inputs[k] = x;
        }
        if (!repeats) {
            ss_doubles.start(m->scalar, (ss_attempt){1, SS_DOUBLE_BITS, 0, 0}, m->scalar_inputs, m->scalar_given);
            for (int c = 0; c < SS_COORDINATES; c++) ss_doubles.set_coordinate(m->scalar, c, m->scalar_inputs[c]);
            for (int bit = SS_COORDINATES; bit < 64; bit++)
                if (p->masks[p->nodes[node].group] >> bit & 1) ss_doubles.set_bound(m->scalar, bit, m->bound[bit].value[i], m->bound[bit].error[i]);
        }
        for (int k = 0; k < count; k++) {
            const ss_ball ball = ss_doubles.result(m->scalar, node, k);
            results[k].value[i] = ball.value, results[k].error[i] = ball.error;
            if (ball.state == SS_SINGULAR) break;
        }
    }
    ss_flush_denormals(1);
}

/* The pool holds the numbers of options, of results and of operands, then the options, then the operands. */
static void block(machine *m, int node) {
    const ss_node *n = m->p->nodes + node;
    const int32_t *head = m->p->pool + n->b, *options = head + 3, *operands = options + head[0];
    lanes *results = m->registers + n->c;
    if (n->a == LINEAR && options[0] <= MOST_UNKNOWNS) linear(m, node, options, operands, results);
    else if (n->a == POLYLOG) polylog(m, options[0], value_of(m, operands[0]), value_of(m, operands[1]), results);
    else if (SS_HAS_SPECTRUM && n->a == m->p->spectrum) spectrum(m, options, operands, results);
    else if (n->a == m->p->extreme && options[2] && options[1] < 200) extreme(m, options, operands, results);
    else if (n->a == PICK && m->p->nodes[operands[0]].op == OP_VARIABLE)
        for (int j = 0, row = (int)value_of(m, operands[0])->value[0] - 1; j < options[0]; j++)
            results[j] = *value_of(m, operands[1 + row * options[0] + j]);
    else if (n->a == SAMPLES)
        for (int k = 0; k < options[1]; k++) {
            for (int v = 0; v < options[0]; v++) set_variable(m, operands[v], value_of(m, operands[(k + 1) * options[0] + 1 + v]));
            results[k] = *value_of(m, operands[options[0]]);
        }
    else by_lane(m, node, head[1], results);
}

static void operate(machine *m, int node, lanes *r);

SS_INLINE const lanes *passed(machine *m, int node) {
    if (m->readers[node] != 1 || !(m->traits[node] & VARIES) || m->depth == MOST_PASSING) return value_of(m, node);
    lanes *r = m->passing + m->depth++;
    return operate(m, node, r), r;
}

static SS_DISPATCHED void operate(machine *m, int node, lanes *r) {
    const ss_node *n = m->p->nodes + node;
    const int depth = m->depth;
    const lanes *a = passed(m, n->a), *b = n->op >= OP_ADD ? passed(m, n->b) : a;
    if (n->op == OP_GAP) gap(a, b, value_of(m, n->c), r);
    else if ((n->op >= OP_EXP && n->op <= OP_COS) || n->op == OP_ATAN2) function(n->op, a, b, r);
    else arithmetic(n->op, m->traits[node] & WHOLE ? 0 : SS_UNIT, a, b, r);
    m->depth = depth;
}

static const lanes *compute(machine *m, int node) {
    const ss_node *n = m->p->nodes + node;
    lanes *r = m->registers + node;
    if (!(m->traits[node] & VARIES)) return fixed(m, node, r), r;
    if (n->op >= OP_NEG) return operate(m, node, r), r;
    switch (n->op) {
    case OP_INPUT: return m->call->inputs[n->a].given ? m->inputs + n->a : value_of(m, n->b);
    case OP_VARIABLE: return m->bound + n->a;
    case OP_SUM: return series(m, n, r), r;
    case OP_BLOCK: return block(m, node), r;
    case OP_OUTPUT: return value_of(m, n->a), m->registers + n->b;
    }
    const lanes *test = value_of(m, n->a);
    const int seen = outcomes(test);
    if (seen < 3) return value_of(m, seen == 1 ? n->b : n->c);
    const lanes *then = seen & 1 ? value_of(m, n->b) : test, *otherwise = seen & 2 ? value_of(m, n->c) : test;
    return blend(test, then, otherwise, r), r;
}

/* Spare lanes repeat the first point. */
static void load(machine *m, const int *points, int count, double *unusable) {
    EACH unusable[i] = 0;
    for (int k = 0; k < m->p->input_count; k++) {
        if (!m->call->inputs[k].given) continue;
        lanes *input = m->inputs + k;
        EACH input->value[i] = m->s->columns[k][points[i < count ? i : 0]], input->error[i] = 0;
        EACH unusable[i] += unless((fabs(input->value[i]) < 1 / SMALLEST) & ((fabs(input->value[i]) > SMALLEST) | (input->value[i] == 0)));
    }
    rebind(m, UINT64_MAX);
}

static void add_violations(machine *m, const ss_quantity *q, double *unusable) {
    FOR_EACH(check, m->p, q->checks) {
        if (m->traits[*check] & LACKS) continue;
        const lanes *violated = value_of(m, *check);
        EACH unusable[i] += unless(fabs(violated->value[i]) + violated->error[i] == 0);
    }
}

/* Points whose error is small against their own value are done. The others may still be within that of their field. */
static int take_points(machine *m, const ss_quantity *q, int *points, int count, double *values, double *errors) {
    double unusable[LANES];
    int left = 0;
    for (int done = 0; done < count; done += LANES) {
        const int taken = count - done < LANES ? count - done : LANES;
        load(m, points + done, taken, unusable), add_violations(m, q, unusable);
        const lanes *r = value_of(m, q->root);
        for (int i = 0; i < taken; i++) {
            const int point = points[done + i];
            const double size = fabs(r->value[i]), error = errors[point] = r->error[i] + unusable[i] + unless(size < 1e300);
            values[point] = size <= error ? 0 : r->value[i];
            if (!(error <= q->tolerance / 2 * size && error < INFINITY)) points[left++] = point;
        }
    }
    return left;
}

static int vouch_by_probe(machine *m, const ss_quantity *q, int probe, int *points, int count, const double *errors) {
    double unusable[LANES];
    lanes places[SS_COORDINATES];
    int left = 0;
    for (int done = 0; done < count; done += LANES) {
        const int taken = count - done < LANES ? count - done : LANES;
        load(m, points + done, taken, unusable);
        for (int a = 0; a < q->axes.count; a++) places[a] = *value_of(m, m->p->pool[q->probes.start + probe * q->axes.count + a]);
        for (int a = 0; a < q->axes.count; a++) memcpy(m->inputs[m->p->pool[q->axes.start + a]].value, places[a].value, sizeof unusable);
        rebind(m, (1 << SS_COORDINATES) - 1);
        const lanes *r = value_of(m, q->root);
        for (int i = 0; i < taken; i++)
            if (!(errors[points[done + i]] < q->tolerance / 2 * (fabs(r->value[i]) - r->error[i]))) points[left++] = points[done + i];
    }
    return left;
}

/* Lanes that disagree on a condition compute both sides. So the points for which the costliest one holds go first. */
static void sort_by_fork(machine *m, int fork, int *points, int count) {
    double unusable[LANES];
    int others[SS_BLOCK], holding = 0, failing = 0;
    for (int done = 0; done < count; done += LANES) {
        const int taken = count - done < LANES ? count - done : LANES;
        load(m, points + done, taken, unusable);
        const lanes *test = value_of(m, fork);
        for (int i = 0; i < taken; i++) *(test->value[i] != 0 ? points + holding++ : others + failing++) = points[done + i];
    }
    memcpy(points + holding, others, failing * sizeof *others);
}

/* Quantities that share their work, as a value and its derivatives do, get their first try together. NaN marks what is left. */
int ss_together(ss_session *s, int64_t start, int count) {
    machine *m = s->lanes;
    double unusable[LANES], own[LANES];
    int points[LANES];
    if (!m || !(m->is_ready || make_ready(m))) return 0;
    ss_flush_denormals(1);
    for (int done = 0; done < count; done += LANES) {
        const int taken = count - done < LANES ? count - done : LANES;
        EACH points[i] = done + i;
        load(m, points, taken, unusable);
        for (int w = 0; w < m->call->wanted_count; w++) {
            const ss_quantity *q = m->p->quantities + m->call->wanted[w];
            if (q->value.sweep >= 0 || !q->in_lanes) continue;
            memcpy(own, unusable, sizeof own), add_violations(m, q, own);
            const lanes *r = value_of(m, q->root);
            for (int i = 0; i < taken; i++) {
                const double size = fabs(r->value[i]);
                m->call->outputs[w][start + done + i] = r->error[i] + own[i] <= q->tolerance / 2 * size && size < 1e300 ? r->value[i] : NAN;
            }
        }
    }
    ss_flush_denormals(0);
    return 1;
}

int ss_in_lanes(ss_session *s, int quantity, int *points, int count, double *values) {
    machine *m = s->lanes;
    const ss_quantity *q = s->program->quantities + quantity;
    double errors[SS_BLOCK];
    if (!m || !(m->is_ready || make_ready(m))) return count;
    ss_flush_denormals(1);
    if (q->fork >= 0) sort_by_fork(m, q->fork, points, count);
    for (int round = 0, before = count + 1; round < 3 && count && count < before; round++) {
        before = round ? count : count + 1;
        m->pivots += round > 0; /* the next point in doubt may need other pivots */
        count = take_points(m, q, points, count, values, errors);
        for (int probe = 0; count && probe < MOST_PROBES && (probe + 1) * q->axes.count <= q->probes.count && q->axes.count; probe++)
            count = vouch_by_probe(m, q, probe, points, count, errors);
        if (!q->costly) break;
    }
    ss_flush_denormals(0);
    return count;
}
