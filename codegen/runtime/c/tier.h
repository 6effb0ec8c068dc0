/* An interpreter, whatever its numbers are made of. */
#ifndef SYMSTAT_TIER_H
#define SYMSTAT_TIER_H

#include "symstat.h"

#define SS_MAX_LIMBS 48

enum ss_state { SS_FINITE, SS_UNDECIDED, SS_SINGULAR, SS_EXHAUSTED };
typedef struct { double value, rest, error; int state; } ss_ball;

/* `bits` is how far series are summed. Nudges are about 2^-smallness, or 0 if that is 0. */
typedef struct { int limbs, bits, smallness, approach; } ss_attempt;

typedef struct {
    void *(*open)(const ss_program *program, int limbs);
    void (*close)(void *machine);
    /* Forgets all values. The arrays stay the caller's. */
    void (*start)(void *machine, ss_attempt attempt, const double *inputs, const char *given);
    void (*set_coordinate)(void *machine, int coordinate, double value);
    void (*set_index)(void *machine, int variable, int64_t index);
    void (*set_bound)(void *machine, int bit, double value, double error);
    ss_ball (*evaluate)(void *machine, int node);
    /* One of the results of a block. */
    ss_ball (*result)(void *machine, int block, int position);
} ss_tier;

extern const ss_tier ss_doubles, ss_double_double, ss_multiple;

#endif
