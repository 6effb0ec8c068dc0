/* The state of an evaluator between calls, shared by the parts of the driver. */
#ifndef SYMSTAT_SESSION_H
#define SYMSTAT_SESSION_H

#include "kernel.h"
#include "tier.h"

#define SS_LEVELS 6
#define FOR_EACH(name, p, span) \
    for (const int32_t *name = (p)->pool + (span).start, *name##_end = name + (span).count; name < name##_end; name++)

/* Why a machine exists: to fill rows, to settle a point, or to take a limit with two sizes of nudge. */
enum ss_role { SS_ROWS, SS_NUDGED_ROWS, SS_PLAIN, SS_COARSE, SS_FINE, SS_ROLES };

typedef struct { const ss_tier *tier; void *machine; uint64_t parameters, point; } ss_worker;
typedef struct { int64_t count, room; ss_constant *constants; int32_t *indices; } ss_rows;
/* Of a sum: for which parameters and how well its rows are filled, and its values for a block. */
typedef struct { uint64_t parameters, block; int rank, accurate; double *columns; } ss_shared;

/* What is known of a quantity. Each stamp names the parameters for which the fields after it hold. */
typedef struct {
    uint64_t checked;
    uint64_t sized;
    double size;
    /* Whether the field is zero by cancellation, and whether every value of it is a limit. */
    int vanishes, degenerate;
    uint64_t prepared;
    double lone_value;
    /* Points with every coordinate between these pass all checks. */
    double least[SS_COORDINATES], most[SS_COORDINATES];
    /* Whether the sizes are small enough at all those points. */
    uint64_t bounded;
    int is_bounded;
} ss_field;

struct ss_session {
    const ss_program *program;
    uint64_t parameters, point, block;
    double *inputs;
    char *given;
    ss_worker workers[SS_ROLES][SS_LEVELS];
    ss_rows *rows;
    ss_shared *shared;
    ss_field *fields;
    /* Two blocks of each input, and the pointers that a kernel gets. */
    double *buffers;
    const double **columns;
    struct ss_lanes *lanes;
    int status, lenient;
};

/* refine.c */
ss_worker *ss_worker_for(ss_session *s, int role, int level);
ss_ball ss_evaluate(ss_session *s, int role, int level, int node);
void ss_move_to(ss_session *s, const double *coordinates);
/* Finite, or NaN for a singular point. Sets the status if no precision gives the digits. */
double ss_settle(ss_session *s, int quantity);
int ss_failed_check(ss_session *s, int quantity, int of_point);
int ss_probe(ss_session *s, int quantity, int probe, double *coordinates);
double ss_field_size(ss_session *s, int quantity);

/* Rows with a nudge turn a pole into a huge number, where the interpreter's two trials would disagree. */
SS_INLINE double ss_most_credible(const ss_session *s, int quantity) {
    const ss_field *field = s->fields + quantity;
    return field->sized == s->parameters && field->degenerate ? 0x1p40 * field->size : INFINITY;
}

/* lanes.c. It takes the listed points of the block in `columns`, and returns how many it leaves in the list. */
void ss_start_lanes(ss_session *s, const ss_call *call);
int ss_in_lanes(ss_session *s, int quantity, int *points, int count, double *values);
/* A first try for all wanted quantities without a kernel. Returns whether it was made. */
int ss_together(ss_session *s, int64_t start, int count);
void ss_close_lanes(struct ss_lanes *lanes);

/* stack.c. The work is not done if no thread can be had for it. */
void ss_with_deep_stack(void *(*work)(void *), void *argument);

/* rows.c */
extern const double SS_ZEROS[SS_BLOCK];
void ss_add_up(ss_session *s, int sum, int count, const double **inputs, double *total, double *size);
void ss_add_up_unchecked(ss_session *s, int sum, int count, const double **inputs, double *total);
int ss_gather(ss_session *s, const ss_term *term, int count, const double **inputs, const double **columns);
void ss_fill_as(ss_session *s, int sum, int model);
void ss_prepare(ss_session *s, int quantity);
int ss_is_bounded(ss_session *s, int quantity);

#endif
