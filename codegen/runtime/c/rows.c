/* Fills the kernels' constants for one set of parameters, and runs the kernels on a block of points. */
#include <float.h>

#include "session.h"

_Alignas(64) const double SS_ZEROS[SS_BLOCK] = {0};

/* A sum that terms use as a source: its values, and then its sizes. Computed once for a block. */
static const double *shared(ss_session *s, int sum, int count, const double **inputs) {
    ss_shared *kept = s->shared + sum;
    if (!kept->columns && !(kept->columns = aligned_alloc(64, 2 * SS_BLOCK * sizeof(double)))) return NULL;
    if (kept->block != s->block) ss_add_up(s, sum, count, inputs, kept->columns, kept->columns + SS_BLOCK);
    kept->block = s->block;
    return kept->columns;
}

/* A value and a size for each of the term's sources. Returns 0 if memory is short. */
int ss_gather(ss_session *s, const ss_term *term, int count, const double **inputs, const double **columns) {
    FOR_EACH(source, s->program, term->sources) {
        const double *column = *source < 0 ? inputs[~*source] : shared(s, *source, count, inputs);
        if (!column) return 0;
        *columns++ = column, *columns++ = *source < 0 ? column : column + SS_BLOCK;
    }
    return 1;
}

void ss_add_up(ss_session *s, int sum, int count, const double **inputs, double *total, double *size) {
    const ss_program *p = s->program;
    memset(total, 0, count * sizeof *total), memset(size, 0, count * sizeof *size);
    FOR_EACH(index, p, p->sums[sum]) {
        const ss_term *term = p->terms + *index;
        const ss_rows *rows = s->rows + *index;
        const double *columns[2 * term->sources.count + 1];
        const int usable = rows->count > 0 && ss_gather(s, term, count, inputs, columns);
        for (int i = 0; rows->count && !usable && i < count; i++) size[i] = INFINITY;
        for (int64_t row = 0; usable && row < rows->count; row++)
            p->kernels[term->kernel](count, rows->constants + row * term->constants.count,
                                     term->sources.count ? columns : inputs, total, size);
    }
}

/* The sum passes to and fro between `total` and a spare block. So the first kernel, which is the longest, writes to
 * the caller's memory without reading it, and its work hides the wait. */
void ss_add_up_unchecked(ss_session *s, int sum, int count, const double **inputs, double *total) {
    const ss_program *p = s->program;
    _Alignas(64) double spare[SS_BLOCK];
    const double *before = SS_ZEROS;
    FOR_EACH(index, p, p->sums[sum]) {
        const ss_term *term = p->terms + *index;
        if (!s->rows[*index].count) continue;
        const double *columns[2 * term->sources.count + 1];
        ss_gather(s, term, count, inputs, columns);
        double *after = before == total ? spare : total;
        columns[2 * term->sources.count] = before;
        p->kernels[term->unchecked](count, s->rows[*index].constants, columns, after, NULL);
        before = after;
    }
    if (before != total) memcpy(total, before, count * sizeof *total);
}

typedef struct { int role, level; } source;

/* Whether a term applies: 1, 0, or -1 if that is undecided. */
static int is_active(ss_session *s, source from, const ss_term *term) {
    const ss_ball test = ss_evaluate(s, from.role, from.level, term->active);
    return test.error != 0 ? -1 : test.value != 0;
}

/* Returns whether every constant has all its digits. A term that cannot be filled gets -1 rows. */
static int fill_term(ss_session *s, source from, const ss_term *term, ss_rows *rows) {
    const ss_program *p = s->program;
    ss_worker *worker = ss_worker_for(s, from.role, from.level);
    const double last = floor(ss_evaluate(s, from.role, from.level, term->count).value + 0.25);
    int accurate = 1;
    rows->count = -1;
    if (!worker || !(last <= SS_MAX_TERMS)) return 0;
    if (last > rows->room) {
        free(rows->constants), free(rows->indices);
        rows->constants = malloc(((size_t)last * term->constants.count + 1) * sizeof *rows->constants);
        rows->indices = malloc((size_t)last * sizeof *rows->indices);
        rows->room = rows->constants && rows->indices ? (int64_t)last : 0;
        if (!rows->room) return s->status = SS_NO_MEMORY, 0;
    }
    ss_constant *next = rows->constants;
    int64_t filled = 0;
    for (int64_t index = 1; index <= last; index++) {
        if (term->variable >= 0) worker->tier->set_index(worker->machine, term->variable, index);
        const int active = is_active(s, from, term);
        if (active < 0) return 0;
        if (!active) continue;
        FOR_EACH(node, p, term->constants) {
            ss_ball ball = ss_evaluate(s, from.role, from.level, *node);
            if (fabs(ball.value) < 1e-150 && ball.value != 0) /* keeps slow denormals out of the kernels */
                ball = (ss_ball){0, 0, fmax(fabs(ball.value) + ball.error, 1e-170), ball.state};
            else accurate &= ball.error <= 0x1p-56 * fabs(ball.value);
            *next++ = (ss_constant){ball.value, ball.rest, ball.error / SS_UNIT, fabs(ball.value) + ball.error / SS_UNIT};
        }
        rows->indices[filled++] = (int32_t)index;
    }
    rows->count = filled;
    return accurate;
}

static int fill(ss_session *s, source from, int sum) {
    const ss_program *p = s->program;
    ss_shared *kept = s->shared + sum;
    /* Another quantity may have filled it already, and perhaps more precisely. */
    const int rank = from.role * SS_LEVELS + from.level;
    if (kept->parameters == s->parameters && kept->rank >= rank) return kept->accurate;
    int accurate = 1;
    FOR_EACH(index, p, p->sums[sum]) {
        accurate &= fill_term(s, from, p->terms + *index, s->rows + *index);
        if (s->rows[*index].count > 0)
            FOR_EACH(inner, p, p->terms[*index].sources) accurate &= *inner < 0 || fill(s, from, *inner);
    }
    kept->parameters = s->parameters, kept->rank = rank;
    return kept->accurate = accurate;
}

/* As precisely as another sum had to be filled. */
void ss_fill_as(ss_session *s, int sum, int model) {
    const int rank = model < 0 ? 0 : s->shared[model].rank;
    fill(s, (source){rank / SS_LEVELS, rank % SS_LEVELS}, sum);
}

typedef struct { int count, finite; double field, terms; } survey;

/* What the kernels make of the probes. */
static survey surveyed(ss_session *s, int quantity) {
    const ss_quantity *q = s->program->quantities + quantity;
    double columns[SS_COORDINATES][64], point[SS_COORDINATES], total[64], size[64], outside[64], unused[64];
    const double *inputs[SS_COORDINATES];
    survey found = {0, 0, 0, 0};
    for (; found.count < 64 && ss_probe(s, quantity, found.count, point); found.count++)
        for (int c = 0; c < SS_COORDINATES; c++) columns[c][found.count] = point[c];
    for (int c = 0; c < SS_COORDINATES; c++) inputs[c] = columns[c];
    s->block++;
    ss_add_up(s, q->value.hoisted, found.count, inputs, total, size);
    ss_add_up(s, q->violations.hoisted, found.count, inputs, outside, unused);
    for (int i = 0; i < found.count; i++)
        if (isfinite(total[i] + size[i]) && outside[i] == 0 && fabs(total[i]) <= ss_most_credible(s, quantity)) {
            found.finite++;
            found.field = fmax(found.field, fabs(total[i]) - 64 * SS_UNIT * size[i]);
            found.terms = fmax(found.terms, size[i]);
        }
    return found;
}

/* Fills the rows at rising precision, for as long as that helps. Whatever comes of it, the kernels'
 * sizes tell the truth, so this decides speed and never correctness. */
void ss_prepare(ss_session *s, int quantity) {
    const ss_quantity *q = s->program->quantities + quantity;
    ss_field *field = s->fields + quantity;
    source from = {SS_ROWS, 0};
    survey before = {0, 0, 0, INFINITY}, now = before;
    for (int c = 0; c < SS_COORDINATES; c++) field->least[c] = q->box.count ? -DBL_MAX : NAN, field->most[c] = DBL_MAX;
    for (int k = 0; k < q->box.count; k++) {
        const ss_ball end = ss_evaluate(s, SS_ROWS, 0, s->program->pool[q->box.start + k]);
        (k % 2 ? field->most : field->least)[s->program->pool[q->axes.start + k / 2]] =
            end.error <= SS_UNIT * fabs(end.value) ? end.value : NAN;
    }
    if (q->violations.hoisted >= 0) fill(s, from, q->violations.hoisted);
    if (q->value.hoisted < 0) return;
    for (; from.level < SS_LEVELS && !s->status; from.level++, before = now) {
        const int accurate = fill(s, from, q->value.hoisted);
        now = surveyed(s, quantity);
        const int most = 2 * now.finite > now.count;
        if (most && now.terms <= SS_SIZE_PER_TOLERANCE * q->tolerance * now.field) break;
        if (accurate || (most && now.finite == before.finite && !(now.terms < before.terms / 2))) break;
        if (!most && from.role == SS_ROWS) {
            ss_field_size(s, quantity);
            if (field->degenerate) from = (source){SS_NUDGED_ROWS, 1};
            else if (field->size == 0 && !field->vanishes) break;
        }
    }
    if (now.field > 0) {
        if (field->sized != s->parameters) field->size = field->vanishes = field->degenerate = 0;
        field->size = fmax(field->size, now.field), field->sized = s->parameters;
    }
}

/* Whether the unchecked kernels will do. Between two marks their size is at most its sum at the two ends: see
 * symstat.codegen.passes.monotone. */
int ss_is_bounded(ss_session *s, int quantity) {
    const ss_program *p = s->program;
    const ss_quantity *q = p->quantities + quantity;
    ss_field *field = s->fields + quantity;
    if (field->bounded == s->parameters) return field->is_bounded;
    field->bounded = s->parameters, field->is_bounded = 0;
    if (q->box.count != 2 || q->value.hoisted < 0 || field->sized != s->parameters) return 0;
    FOR_EACH(index, p, p->sums[q->value.hoisted])
        if (s->rows[*index].count && (s->rows[*index].count != 1 || p->terms[*index].unchecked < 0)) return 0;
    const double start = field->least[p->pool[q->axes.start]], end = field->most[p->pool[q->axes.start]];
    const double step = 4 * SS_ROUNDING * (fabs(start) + fabs(end));
    for (int k = -2; k < q->marks.count; k++) {
        const double at = k < 0 ? (k == -1 ? end : start) : ss_evaluate(s, SS_ROWS, 0, p->pool[q->marks.start + k]).value;
        double points[3], total[3], size[3];
        const double *inputs[SS_COORDINATES] = {points, points, points, points};
        if (isnan(at)) return 0;
        for (int i = 0; i < 3; i++) points[i] = fmin(fmax(at + (i - 1) * step, start), end);
        s->block++;
        ss_add_up(s, q->value.hoisted, 3, inputs, total, size);
        for (int i = 0; i < 3; i++)
            if (!(2 * size[i] <= SS_SIZE_PER_TOLERANCE * q->tolerance * field->size && size[i] < 1e299)) return 0;
    }
    return field->is_bounded = 1;
}
