/* Balls in doubles for several points at once, and the operations on them. An error that is not finite means "undecided". */
#include "session.h"

#define LANES 32
#define EACH _Pragma("GCC unroll 4") for (int i = 0; i < LANES; i++)

typedef struct { _Alignas(64) double value[LANES], error[LANES]; } lanes;
typedef struct { _Alignas(64) double of[LANES]; } plain;

SS_INLINE double unless(int certain) { return certain ? 0.0 : INFINITY; }
SS_INLINE int is_signed(double value, double error) { return (fabs(value) > error) | (error == 0); }

SS_INLINE void broadcast(lanes *restrict r, double value, double error) { EACH r->value[i] = value, r->error[i] = error; }

/* `unit` is the rounding of one operation: 0 where the operands are whole numbers. */
SS_INLINE void arithmetic(int op, double unit, const lanes *restrict a, const lanes *restrict b, lanes *restrict r) {
#define RULE(v, e) EACH { const double x = a->value[i], y = b->value[i], dx = a->error[i], dy = b->error[i], z = v; \
                          r->value[i] = z, r->error[i] = e; } break
    switch (op) {
    case OP_ADD: RULE(x + y, dx + dy + unit * fabs(z));
    case OP_SUB: RULE(x - y, dx + dy + unit * fabs(z));
    case OP_MUL: RULE(x * y, dx * (fabs(y) + dy) + dy * fabs(x) + unit * fabs(z));
    case OP_DIV: RULE(x * (1 / y), (dx + fabs(z) * dy) * 1.001 * fabs(1 / y) + 2 * unit * fabs(z) + unless(dy < 0x1p-11 * fabs(y)));
    case OP_NEEDS: RULE(x, dx + unless(fabs(y) + dy < INFINITY));
    case OP_NEG: RULE(-x, dx);
    case OP_ABS: RULE(fabs(x), dx);
    case OP_SQRT: RULE(sqrt(x), (dx == 0 ? 0 : 0.51 * dx / z + unless(dx < 0x1p-6 * x)) + unit * z);
    case OP_FLOOR: RULE(floor(x), unless(floor(x - dx) == floor(x + dx)));
    case OP_TAIL: RULE(0, fabs(x) + dx);
    case OP_AT_LEAST: RULE(x >= 0 ? 1.0 : 0.0, unless(is_signed(x, dx)));
    case OP_ABOVE: RULE(x > 0 ? 1.0 : 0.0, unless(is_signed(x, dx)));
    case OP_IS_ZERO: RULE(x == 0 ? 1.0 : 0.0, unless(is_signed(x, dx)));
    case OP_KNOWN_ZERO: RULE(fabs(x) + dx == 0 ? 1.0 : 0.0, 0);
    default: RULE(x > 0 ? 1.0 : 0.0, unless(fabs(x) + dx < INFINITY)); /* OP_ROUGHLY_ABOVE */
    }
#undef RULE
}

/* The functions of vector.c are within two roundings, and give NaN where they are not. */
static SS_DISPATCHED void function(int op, const lanes *restrict a, const lanes *restrict b, lanes *restrict r) {
    _Alignas(64) double other[LANES];
#define ERROR(e) EACH { const double x = a->value[i], dx = a->error[i], z = r->value[i]; r->error[i] = (e) + 2 * SS_UNIT * fabs(z); } break
    switch (op) {
    case OP_EXP: ss_exp(LANES, a->value, r->value); ERROR(1.001 * z * dx + 1e-260 + unless((dx < 0x1p-11) | (x + dx < -600)));
    case OP_EXPM1: ss_expm1(LANES, a->value, r->value); ERROR(1.001 * (z + 1) * dx + unless(dx < 0x1p-11));
    case OP_LOG: ss_log(LANES, a->value, r->value); ERROR(1.001 * dx / x + unless(dx < 0x1p-11 * x));
    case OP_SIN: ss_sincos(LANES, a->value, r->value, other); ERROR(dx + 0x1p-80 * fabs(x));
    case OP_COS: ss_sincos(LANES, a->value, other, r->value); ERROR(dx + 0x1p-80 * fabs(x));
    default: /* OP_ATAN2. On the negative axis the sign of its first operand decides between pi and -pi. */
        ss_atan2(LANES, a->value, b->value, r->value);
        EACH other[i] = a->value[i] * a->value[i] + b->value[i] * b->value[i];
        ERROR(1.001 * (dx * fabs(b->value[i]) + b->error[i] * fabs(x)) / other[i] + 2 * SS_UNIT * fabs(z) +
              unless(((dx + b->error[i]) * (dx + b->error[i]) < 0x1p-24 * other[i]) & ((b->value[i] > 0) | is_signed(x, dx))));
    }
#undef ERROR
}

/* Within rounding of the extent it is exactly 0. Where its error leaves that open, it is undecided. */
static SS_DISPATCHED void gap(const lanes *restrict a, const lanes *restrict b, const lanes *restrict extent, lanes *restrict r) {
    EACH {
        const double z = a->value[i] - b->value[i], e = a->error[i] + b->error[i], near = SS_ROUNDING * fabs(extent->value[i]);
        const int joined = fabs(z) + e <= near;
        r->value[i] = joined ? 0 : z;
        r->error[i] = joined ? 0 : e + SS_UNIT * fabs(z) + unless(fabs(z) - e > near);
    }
}

/* Bit 0: the condition holds in some lane. Bit 1: it fails in some. Bit 2: it is undecided in some. */
static SS_DISPATCHED int outcomes(const lanes *restrict test) {
    int64_t found = 0;
    EACH found |= (test->value[i] != 0 ? 1 : 2) | (is_signed(test->value[i], test->error[i]) ? 0 : 4);
    return (int)found;
}

static SS_DISPATCHED void blend(const lanes *restrict test, const lanes *restrict a, const lanes *restrict b, lanes *restrict r) {
    EACH {
        const int holds = test->value[i] != 0;
        const double x = a->value[i], y = b->value[i], dx = a->error[i], dy = b->error[i];
        r->value[i] = holds ? x : y;
        r->error[i] = (holds ? dx : dy) + unless(is_signed(test->value[i], test->error[i]));
    }
}

/* Adds a term in the lanes whose count reaches its index. */
static SS_DISPATCHED void accumulate(const lanes *restrict term, const lanes *restrict count, double index, lanes *restrict r) {
    EACH {
        const int counts = index <= count->value[i] + 0.25;
        const double z = r->value[i] + term->value[i], e = r->error[i] + term->error[i];
        const double lost = SS_UNIT * fabs(z) < fabs(term->value[i]) ? SS_UNIT * fabs(z) : fabs(term->value[i]);
        r->value[i] = counts ? z : r->value[i], r->error[i] = counts ? e + lost : r->error[i];
    }
}
