/* Evaluates a program's nodes as balls, lazily. Included once for each kind of `real`.
 * The twin of symstat.reference.machine. */
#include "functions.h"

#define MAX_VARIABLES 64

typedef struct { uint64_t stamp; real value; } memo_entry;
typedef struct { int64_t length; memo_entry *entries; } memo_table;

typedef struct {
    const ss_program *program;
    ss_attempt attempt;
    const double *inputs;
    const char *given;
    real *registers;
    /* A node's value holds if its stamp is not older than the last change in its group. */
    uint64_t *stamps, *changed, clock, started;
    /* Once set, evaluation unwinds: SS_SINGULAR, or SS_EXHAUSTED for lack of memory. */
    int stopped;
    real bound[MAX_VARIABLES];
    int64_t index[MAX_VARIABLES];
    memo_table *memos;
    /* The nodes that are a coordinate's gap from a jump or an edge, and then -1. */
    int32_t *gaps;
    constants constants;
    /* For each kind of block, memory of its own that outlives the parameters. Freed with free(). */
    void *kept[32];
} machine;

/* `results` start out undecided. Operands are nodes, for `value` and `set_variable`. */
typedef void block_function(machine *m, void **kept, const int32_t *options, const int32_t *operands,
                            real *results);

static const real *value_at(machine *m, int node);
#define value(m, node) (*value_at(m, node))

static real stop(machine *m, int state) {
    if (!m->stopped) m->stopped = state;
    return undecided();
}

static void bind(machine *m, int bit, real x, int64_t index) {
    m->bound[bit] = x, m->index[bit] = index, m->clock++;
    for (int group = 0; group < m->program->group_count; group++)
        if (m->program->masks[group] >> bit & 1) m->changed[group] = m->clock;
}

/* With an index above 0, values that depend on the variable alone are kept for that index. */
static void set_variable(machine *m, int node, real x, int64_t index) {
    bind(m, m->program->nodes[node].a, x, index);
}

#include "blocks.h"

static real verdict(int yes, int no) {
    return yes ? exactly(1) : no ? exactly(0) : widened(exactly(0.5), exactly(0.5));
}

static real hull(real a, real b) { return widened(a, sub(b, middle(a))); }

static real unary(machine *m, int op, real a) {
    const int sign = may_be_zero(a) ? 0 : sign_of(a), zero = is_zero(a);
    switch (op) {
    case OP_NEG: return neg(a);
    case OP_ABS: return absolute(a);
    case OP_SQRT: return sign < 0 ? stop(m, SS_SINGULAR) : square_root(a);
    case OP_EXP: return exponential(&m->constants, a);
    case OP_EXPM1: return exponential_less_one(&m->constants, a);
    case OP_LOG: return sign < 0 || zero ? stop(m, SS_SINGULAR) : logarithm(&m->constants, a);
    case OP_SIN: return shifted_sine(&m->constants, a, 0);
    case OP_COS: return shifted_sine(&m->constants, a, 1);
    case OP_TAIL: return zero_give_or_take(a);
    case OP_AT_LEAST: return verdict(sign > 0 || zero, sign < 0);
    case OP_ABOVE: return verdict(sign > 0, sign < 0 || zero);
    case OP_IS_ZERO: return verdict(zero, sign != 0);
    case OP_KNOWN_ZERO: return exactly(zero);
    case OP_ROUGHLY_ABOVE: return is_finite(a) ? exactly(sign_of(a) > 0) : a;
    default: /* OP_FLOOR */
        if (!is_finite(a)) return a;
        return hull(floor_of_middle(sub(a, error_of(a))), floor_of_middle(add(a, error_of(a))));
    }
}

static real binary(machine *m, const ss_node *n, real a, real b) {
    switch (n->op) {
    case OP_ADD: return add(a, b);
    case OP_SUB: return sub(a, b);
    case OP_MUL: return mul(a, b);
    case OP_DIV: return is_zero(b) ? stop(m, SS_SINGULAR) : divide(a, b);
    case OP_ATAN2: return is_zero(a) && is_zero(b) ? stop(m, SS_SINGULAR) : angle_of(&m->constants, a, b);
    case OP_NEEDS: return is_finite(b) ? a : undecided();
    default: { /* OP_GAP */
        const real gap = sub(a, b);
        const double size = fabs(approximately(gap)) + approximately(error_of(gap));
        return size <= SS_ROUNDING * fabs(approximately(m->registers[n->c])) ? exactly(0) : gap;
    }
    }
}

static real nudge(const machine *m, int index) {
    const int smallness = m->attempt.smallness;
    const double factor = 1 + (index + 1) * (SS_NUDGE_OFFSET + smallness) * (index + 3) % SS_NUDGE_MODULUS / 64.0;
    return smallness ? times_two_to(exactly(factor), -smallness) : exactly(0);
}

static real selection(machine *m, const ss_node *n) {
    const real *test = value_at(m, n->a);
    if (is_exact(*test)) return value(m, sign_of(*test) ? n->b : n->c);
    if (m->stopped) return undecided();
    const real then = value(m, n->b), both = hull(then, value(m, n->c));
    if (m->stopped == SS_SINGULAR) m->stopped = 0;
    return both;
}

static real series(machine *m, const ss_node *n) {
    const real count = value(m, n->b);
    const double last = floor(approximately(count) + 0.25);
    if (!is_finite(count) || last > SS_MAX_TERMS) return undecided();
    real sum = exactly(0);
    for (int64_t index = 1; index <= last && !m->stopped; index++) {
        set_variable(m, n->a, exactly((double)index), index);
        sum = add(sum, value(m, n->c));
    }
    return sum;
}

/* The pool holds the numbers of options, of results and of operands, then the options, then the operands. */
static real block(machine *m, const ss_node *n) {
    const int32_t *head = m->program->pool + n->b;
    for (int i = 0; i < head[1]; i++) m->registers[n->c + i] = undecided();
    BLOCKS[n->a](m, &m->kept[n->a], head + 3, head + 3 + head[0], m->registers + n->c);
    return exactly(0);
}

static __attribute__((noinline)) void compute(machine *m, const ss_node *n, real *result) {
    switch (n->op) {
    case OP_NUMBER: *result = exactly(m->program->numbers[n->a]); break;
    case OP_PI: *result = constants_of(&m->constants)->pi; break;
    case OP_BITS: *result = exactly(m->attempt.bits); break;
    case OP_NUDGE: *result = nudge(m, n->a); break;
    case OP_APPROACH: *result = m->attempt.approach ? nudge(m, n->a) : exactly(0); break;
    case OP_VARIABLE: *result = m->bound[n->a]; break;
    case OP_INPUT:
        if (n->a < SS_COORDINATES) *result = m->bound[n->a];
        else *result = m->given[n->a] || n->b < 0 ? exactly(m->inputs[n->a]) : value(m, n->b);
        break;
    case OP_SELECT: *result = selection(m, n); break;
    case OP_SUM: *result = series(m, n); break;
    case OP_BLOCK: *result = block(m, n); break;
    default: value_at(m, n->a), *result = m->registers[n->b]; /* OP_OUTPUT */
    }
}

/* Apart from `compute`, so that a deep chain of operands puts little on the stack. */
static __attribute__((noinline)) void apply(machine *m, const ss_node *n, real *result) {
    const real *r = m->registers;
    *result = n->op < OP_ADD ? unary(m, n->op, r[n->a]) : binary(m, n, r[n->a], r[n->b]);
}

/* The first of `width` entries for the index that the node depends on, or NULL. */
static memo_entry *memo_of(machine *m, const ss_node *n, int64_t width) {
    const int64_t index = m->index[__builtin_ctzll(m->program->masks[n->group])];
    memo_table *table = m->memos + n->memo;
    if (index <= 0 || index > 20000 || index * width > 200000) return NULL;
    if (index * width > table->length) {
        const int64_t length = 2 * index * width;
        memo_entry *entries = realloc(table->entries, length * sizeof *entries);
        if (!entries) return NULL;
        for (int64_t i = table->length; i < length; i++) entries[i].stamp = 0;
        table->entries = entries, table->length = length;
    }
    return table->entries + (index - 1) * width;
}

static const real *value_at(machine *m, int node) {
    const ss_node *n = m->program->nodes + node;
    real *result = m->registers + node;
    if (m->stamps[node] >= m->changed[n->group]) return result;
    if (m->stopped) return m->registers + m->program->register_count;
    /* What is kept of a block is all its results. */
    const int width = n->op == OP_BLOCK ? m->program->pool[n->b + 1] : 1;
    real *kept = n->op == OP_BLOCK ? m->registers + n->c : result;
    memo_entry *memo = n->memo < 0 ? NULL : memo_of(m, n, width);
    if (memo && memo->stamp == m->started) {
        for (int i = 0; i < width; i++) kept[i] = memo[i].value;
        memo = NULL;
    } else if (n->op < OP_NEG) compute(m, n, result);
    else {
        value_at(m, n->a);
        if (n->op >= OP_ADD) value_at(m, n->b);
        if (n->op == OP_GAP) value_at(m, n->c);
        if (!m->stopped) apply(m, n, result);
    }
    if (m->stopped) return m->registers + m->program->register_count;
    for (int i = 0; memo && i < width; i++) memo[i] = (memo_entry){m->started, kept[i]};
    m->stamps[node] = m->clock;
    return result;
}

static void close_machine(void *handle) {
    machine *m = handle;
    if (!m) return;
    for (int i = 0; m->memos && i < m->program->memo_count; i++) free(m->memos[i].entries);
    for (size_t i = 0; i < sizeof m->kept / sizeof *m->kept; i++) free(m->kept[i]);
    free(m->registers), free(m->stamps), free(m->changed), free(m->memos), free(m->gaps), free(m);
}

static void *open_machine(const ss_program *program, int length) {
    machine *m = calloc(1, sizeof *m);
    if (!m) return NULL;
    m->program = program;
    /* One more register stays undecided, and stands for every value once evaluation has stopped. */
    m->registers = calloc(program->register_count + 1, sizeof *m->registers);
    m->stamps = calloc(program->node_count, sizeof *m->stamps);
    m->changed = calloc(program->group_count, sizeof *m->changed);
    m->memos = calloc(program->memo_count + 1, sizeof *m->memos);
    int32_t *gap = m->gaps = malloc((program->node_count + 1) * sizeof *m->gaps);
    if (!m->registers || !m->stamps || !m->changed || !m->memos || !gap) return close_machine(m), NULL;
    for (const ss_node *nodes = program->nodes, *n = nodes; n < nodes + program->node_count; n++)
        if (n->op == OP_GAP && nodes[n->a].op == OP_INPUT && nodes[n->a].a < SS_COORDINATES && nodes[n->b].op != OP_OUTPUT &&
            !(program->masks[nodes[n->b].group] | program->masks[nodes[n->c].group]))
            *gap++ = (int32_t)(n - nodes);
    *gap = -1;
    use_limbs(length);
    m->registers[program->register_count] = undecided();
    for (int bit = 0; bit < MAX_VARIABLES; bit++) m->bound[bit] = undecided();
    return m;
}

static void start_machine(void *handle, ss_attempt attempt, const double *inputs, const char *given) {
    machine *m = handle;
    m->attempt = attempt, m->inputs = inputs, m->given = given, m->started = ++m->clock;
    for (int group = 0; group < m->program->group_count; group++) m->changed[group] = m->clock;
}

static void set_coordinate(void *handle, int coordinate, double x) {
    machine *m = handle;
    use_limbs(m->attempt.limbs);
    bind(m, coordinate, exactly(x), 0);
    /* Within rounding of a jump the point moves onto it, so that all of the formula sees one point. */
    for (const int32_t *gap = m->gaps; *gap >= 0 && isfinite(x); gap++) {
        const ss_node *n = m->program->nodes + *gap;
        m->stopped = 0;
        if (m->program->nodes[n->a].a == coordinate && is_zero(value(m, *gap)))
            return bind(m, coordinate, m->registers[n->b], 0);
    }
}

static void set_index(void *handle, int variable, int64_t index) {
    machine *m = handle;
    use_limbs(m->attempt.limbs);
    set_variable(m, variable, exactly((double)index), index);
}

static void set_bound(void *handle, int bit, double x, double error) {
    machine *m = handle;
    use_limbs(m->attempt.limbs);
    bind(m, bit, widened(exactly(x), exactly(error)), 0);
}

/* With a position from 0 on, the node is a block. */
static ss_ball evaluate_result(void *handle, int node, int position) {
    machine *m = handle;
    use_limbs(m->attempt.limbs);
    m->stopped = 0;
    const real own = value(m, node), result = position < 0 ? own : m->registers[m->program->nodes[node].c + position];
    const double high = approximately(result);
    if (m->stopped || !is_finite(result)) return (ss_ball){NAN, 0, INFINITY, m->stopped ? m->stopped : SS_UNDECIDED};
    if (isinf(high)) return (ss_ball){high, 0, 0, may_be_zero(result) ? SS_UNDECIDED : SS_FINITE};
    const double error = approximately(error_of(result));
    const double rest = approximately(sub(middle(result), exactly(high)));
    return (ss_ball){high, rest, error, isfinite(error) ? SS_FINITE : SS_UNDECIDED};
}

static ss_ball evaluate_node(void *handle, int node) { return evaluate_result(handle, node, -1); }

const ss_tier TIER = {open_machine, close_machine, start_machine, set_coordinate, set_index, set_bound, evaluate_node, evaluate_result};
