/* What a generated module and the runtime know of each other.
 *
 * A program is a table of nodes, which an interpreter evaluates in ball arithmetic, and a set of
 * kernels, which evaluate the part that varies from point to point in vectorised doubles. Every
 * kernel also returns the size of the terms that it added up. Where that shows that doubles have
 * lost too much, the point goes to the interpreter, at whatever precision it takes.
 */
#ifndef SYMSTAT_H
#define SYMSTAT_H

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "constants.h"

/* The bounds on errors rest on IEEE arithmetic, done as it is written. */
#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || defined(__RECIPROCAL_MATH__) || __FINITE_MATH_ONLY__
#error "symstat: unsafe floating-point flags (such as -ffast-math or -Ofast) give wrong results; take them out of CFLAGS"
#endif
#if !defined(__SIZEOF_INT128__) || __FLT_EVAL_METHOD__ == 2
#error "symstat: an evaluator needs a 64-bit processor, and doubles without excess precision"
#endif

/* One copy of a function for each instruction set; the loader picks among them. */
#if defined(SYMSTAT_NO_DISPATCH) || !defined(__x86_64__) || !defined(__GLIBC__)
#define SS_DISPATCHED
#elif defined(__clang__) ? __clang_major__ < 14 : __GNUC__ < 8
#define SS_DISPATCHED
#elif defined(__clang__) || __GNUC__ < 12
#define SS_DISPATCHED __attribute__((target_clones("avx512f", "fma", "default")))
#else
#define SS_DISPATCHED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#endif
#define SS_KERNEL SS_DISPATCHED void
#define SS_INLINE static inline __attribute__((always_inline))

/* `group` indexes the program's masks. `memo`, if not -1, numbers a table of values by series index. */
typedef struct { int32_t op, group, memo, a, b, c; } ss_node;

/* A number that a kernel treats as fixed: value + rest, give or take error * SS_UNIT.
 * Its size is |value| + error. */
typedef struct { double value, rest, error, size; } ss_constant;

/* Adds its values to `total`, and the sizes of their terms to `size`. */
typedef void ss_kernel(int count, const ss_constant *constants, const double *const *inputs,
                       double *restrict total, double *restrict size);

/* A stretch of the program's pool of whole numbers. */
typedef struct { int32_t start, count; } ss_span;

/* Rows of constants for one kernel: one row, or one for each value of a series' index. The kernel's
 * inputs are a value and a size for each source: a sum, or the complement of a coordinate's place.
 * A sweep kernel has no sources, and gets the program's inputs. `unchecked` is a kernel without sizes, or -1:
 * it gets the sum so far as one more input, and stores the new sum. */
typedef struct { int32_t kernel, unchecked, active, variable, count; ss_span constants, sources; } ss_term;

/* `hoisted` and `sweep` name sums of terms, or are -1: the first serves points that share their
 * parameters, the second takes every input as an array. */
typedef struct { int32_t hoisted, sweep; } ss_routes;

typedef struct {
    int32_t root, varies, costly, estimated, nudged, in_lanes;
    /* A condition that chooses between two series, or -1. */
    int32_t fork;
    ss_routes value, violations;
    ss_span checks, axes, probes;
    /* Each may be empty. `box`: the start and the end of each axis, if a point between them passes all
     * checks. `marks`: the jumps along a single axis. `sweep_ends`: the starts and ends as sweep sums.
     * `products`: pairs of sums, one in each of two axes, whose products add up to the value. */
    ss_span box, marks, sweep_ends, products;
    double tolerance;
} ss_quantity;

/* `sweep` is the sum that gives the default for arrays, or -1 for a plain number. */
typedef struct { int32_t input, node, sweep; } ss_default;

typedef struct {
    int32_t node_count, register_count, group_count, memo_count, input_count, sum_count, term_count;
    int32_t quantity_count, default_count;
    /* The number of that kind of block, or -1. */
    int32_t spectrum, extreme;
    const ss_node *nodes;
    const uint64_t *masks;
    const double *numbers;
    const int32_t *pool;
    const ss_term *terms;
    const ss_span *sums;
    const ss_quantity *quantities;
    /* In an order in which they can be computed. */
    const ss_default *defaults;
    /* The tables of `ss_polylog`, and then NULL. */
    const double *const *polylogs;
    ss_kernel *const *kernels;
} ss_program;

/* One input of a call: absent, a number, or an array with the call's shape. */
typedef struct { int given; double number; const char *data; const intptr_t *strides; } ss_input;

typedef struct {
    int axes, wanted_count;
    const intptr_t *shape;
    /* How many consecutive points share their parameters. */
    int64_t run;
    const ss_input *inputs;
    const int *wanted;
    double *const *outputs;
} ss_call;

enum ss_status { SS_DONE, SS_VIOLATED, SS_IMPRECISE, SS_NO_MEMORY };
typedef struct { int status, quantity, check; int64_t point; } ss_report;

/* Holds what depends on the parameters, until a call brings others. One thread at a time.
 * A lenient one gives NaN where a point breaks an assumption. */
typedef struct ss_session ss_session;
ss_session *ss_open(const ss_program *program, int lenient);
void ss_close(ss_session *session);
ss_report ss_run(ss_session *session, const ss_call *call, int64_t start, int64_t stop);

/* One factor of a product at `count` points. The term of each index goes into the row of `values` that `rows`
 * names. The first factor records the greatest magnitude and size of each term in `waves`. The second, which
 * has `bounds`, adds the size of the product to them, and raises `lasts` to the last index that counts. */
typedef struct {
    int64_t count, height;
    const double *points;
    const int64_t *rows;
    double *values, *waves, negligible, *bounds, *lasts;
} ss_table;

/* Both are for the parameters of the last run. The height is the number of terms, or -1 if they cannot be had. */
int64_t ss_table_height(ss_session *session, int quantity, int pair);
void ss_tabulate(ss_session *session, int quantity, int pair, const ss_table *table);

#endif
