/* Walks the points of a call in blocks: the kernels first, and the interpreter for what they cannot vouch for. */
#include "flags.h"
#include "session.h"

/* Up to so many points for each set of parameters, lanes are quicker than setting each set up on its own. */
#define LANES_RUN 32

#define UNROLLED_BY_4 _Pragma("GCC unroll 4")

/* A sweep block is searched for points in doubt so many at a time. */
#define STRIDE 32

void ss_close(ss_session *s) {
    if (!s) return;
    for (int role = 0; role < SS_ROLES; role++)
        for (int level = 0; level < SS_LEVELS; level++)
            if (s->workers[role][level].machine) s->workers[role][level].tier->close(s->workers[role][level].machine);
    for (int t = 0; s->rows && t < s->program->term_count; t++) free(s->rows[t].constants), free(s->rows[t].indices);
    for (int k = 0; s->shared && k < s->program->sum_count; k++) free(s->shared[k].columns);
    ss_close_lanes(s->lanes);
    free(s->inputs), free(s->given), free(s->rows), free(s->shared);
    free(s->fields), free(s->buffers), free(s->columns), free(s);
}

ss_session *ss_open(const ss_program *p, int lenient) {
    ss_session *s = calloc(1, sizeof *s);
    if (!s) return NULL;
    s->program = p, s->lenient = lenient, s->parameters = s->point = 1;
    s->inputs = calloc(p->input_count, sizeof *s->inputs);
    s->given = calloc(p->input_count, 1);
    s->rows = calloc(p->term_count + 1, sizeof *s->rows);
    s->shared = calloc(p->sum_count, sizeof *s->shared);
    s->fields = calloc(p->quantity_count, sizeof *s->fields);
    s->buffers = aligned_alloc(64, 2 * (size_t)p->input_count * SS_BLOCK * sizeof *s->buffers);
    s->columns = calloc(p->input_count, sizeof *s->columns);
    if (!s->inputs || !s->given || !s->rows || !s->shared || !s->fields || !s->buffers || !s->columns)
        return ss_close(s), NULL;
    /* A sweep kernel has no constants: it is one row from the start. */
    for (int t = 0; t < p->term_count; t++) s->rows[t].count = 1;
    return s;
}

/* `count` values of an input from the flat position `start`, in place if they lie in a row. */
static const double *column(const ss_call *call, const ss_input *input, int64_t start, int count, double *buffer) {
    if (!input->data) {
        for (int i = 0; i < count; i++) buffer[i] = input->given ? input->number : NAN;
        return buffer;
    }
    const int last = call->axes - 1;
    const intptr_t step = input->strides[last];
    if (!last && step == sizeof(double)) return (const double *)input->data + start;
    for (int done = 0; done < count;) {
        const char *at = input->data;
        int64_t position = start + done, left = call->shape[last] - position % call->shape[last];
        for (int axis = last; axis > 0; position /= call->shape[axis--])
            at += position % call->shape[axis] * input->strides[axis];
        at += position * input->strides[0];
        if (!done && left >= count && step == sizeof(double)) return (const double *)at;
        for (; left && done < count; left--, at += step) buffer[done++] = *(const double *)at;
    }
    return buffer;
}

/* Returns whether all given parameters are finite. */
static int set_parameters(ss_session *s, const ss_call *call, int64_t position) {
    int changed = 0, finite = 1;
    for (int k = SS_COORDINATES; k < s->program->input_count; k++) {
        double buffer, x = *column(call, call->inputs + k, position, 1, &buffer);
        changed |= memcmp(&x, s->inputs + k, sizeof x) != 0 || s->given[k] != call->inputs[k].given;
        s->inputs[k] = x, s->given[k] = (char)call->inputs[k].given;
        finite &= isfinite(x) || !s->given[k];
    }
    s->parameters += changed;
    return finite;
}

static SS_DISPATCHED void mark_not_finite(int count, const double *restrict x, double *restrict flags) {
    for (int i = 0; i < count; i++) flags[i] += x[i] - x[i];
}

/* Only an exponent of all ones carries into the sign. */
static SS_DISPATCHED int has_not_finite(int count, const double *restrict x) {
    uint64_t carried = 0;
    UNROLLED_BY_4 for (int i = 0; i < count; i++) carried |= (to_bits(x[i]) & to_bits(INFINITY)) + (UINT64_C(1) << 52);
    return (int)(carried >> 63);
}

static SS_DISPATCHED int any_outside(int count, const double *restrict x, double least, double most) {
    uint64_t inside = UINT64_MAX;
    UNROLLED_BY_4 for (int i = 0; i < count; i++) inside &= all_if(x[i] >= least) & all_if(x[i] <= most);
    return !inside;
}

SS_INLINE int is_good(double value, double size, double flag, double field, double limit) {
    const double scale = fabs(value) > field ? fabs(value) : field;
    return (size <= limit * scale) & (flag == 0) & (fabs(value) < 1e300);
}

static SS_DISPATCHED int64_t count_bad(int count, const double *restrict values, const double *restrict sizes,
                                       const double *restrict flags, double field, double limit) {
    int64_t bad = 0;
    for (int i = 0; i < count; i++) bad += !is_good(values[i], sizes[i], flags[i], field, limit);
    return bad;
}

typedef struct { ss_session *s; const ss_call *call; ss_report *report; int64_t start; int count, sweep, varying; } job;

static int refuse(const job *j, int status, int quantity, int check, int i) {
    if (status != SS_VIOLATED || !j->s->lenient) *j->report = (ss_report){status, quantity, check, j->start + i};
    return 0;
}

static int check_parameters(const job *j, int quantity, int i) {
    ss_field *field = j->s->fields + quantity;
    if (field->checked == j->s->parameters) return 1;
    const int failed = ss_failed_check(j->s, quantity, 0);
    if (failed >= 0) return refuse(j, SS_VIOLATED, quantity, failed, i);
    field->checked = j->s->parameters;
    return 1;
}

/* One point of the block, by the interpreter. Returns 0 if the call has to stop. */
static int settle_point(const job *j, int quantity, int i, double *result) {
    ss_session *s = j->s;
    double point[SS_COORDINATES];
    int finite = !j->sweep || set_parameters(s, j->call, j->start + i);
    for (int c = 0; c < SS_COORDINATES; c++) {
        point[c] = j->call->inputs[c].given ? s->columns[c][i] : NAN;
        finite &= isfinite(point[c]) || !j->call->inputs[c].given;
    }
    *result = NAN;
    if (!finite) return 1;
    if (!check_parameters(j, quantity, i)) return s->lenient;
    ss_move_to(s, point);
    const int failed = ss_failed_check(s, quantity, 1);
    if (failed >= 0) return refuse(j, SS_VIOLATED, quantity, failed, i) || s->lenient;
    *result = ss_settle(s, quantity);
    return s->status ? refuse(j, s->status, quantity, 0, i) : 1;
}

/* The block's flags are not 0 where an input is not finite, or where `violations` finds something. */
static void flag_points(const job *j, int violations, double *flags) {
    ss_session *s = j->s;
    double size[SS_BLOCK];
    if (violations < 0) for (int i = 0; i < j->count; i++) flags[i] = 1;
    else ss_add_up(s, violations, j->count, s->columns, flags, size);
    if (violations >= 0) mark_not_finite(j->count, size, flags);
    for (int k = 0; k < (j->sweep ? s->program->input_count : SS_COORDINATES); k++) {
        const ss_input *input = j->call->inputs + k;
        if (input->given && (input->data ? has_not_finite(j->count, s->columns[k]) : !isfinite(input->number)))
            mark_not_finite(j->count, s->columns[k], flags);
    }
}

static int hoisted_block(const job *j, int quantity, const double *flags, double *values) {
    ss_session *s = j->s;
    const ss_quantity *q = s->program->quantities + quantity;
    const ss_field *field = s->fields + quantity;
    double sizes[SS_BLOCK];
    if (!q->varies) {
        for (int i = 0; i < j->count; i++) values[i] = field->lone_value;
        for (int i = 0; i < j->count; i++)
            if (flags[i] != 0 && !settle_point(j, quantity, i, values + i)) return 0;
        return 1;
    }
    const double size = field->sized == s->parameters ? field->size : 0;
    const double limit = SS_SIZE_PER_TOLERANCE * q->tolerance;
    if (q->value.hoisted >= 0) {
        const double most = ss_most_credible(s, quantity);
        ss_add_up(s, q->value.hoisted, j->count, s->columns, values, sizes);
        for (int i = 0; most < INFINITY && i < j->count; i++)
            if (fabs(values[i]) > most && fabs(values[i]) > 64 * SS_UNIT * sizes[i]) sizes[i] = INFINITY;
        if (!count_bad(j->count, values, sizes, flags, size, limit)) return 1;
    }
    for (int i = 0; i < j->count; i++) {
        if (q->value.hoisted >= 0) {
            if (is_good(values[i], sizes[i], flags[i], size, limit)) continue;
            const int noise = flags[i] == 0 && fabs(values[i]) <= 64 * SS_UNIT * sizes[i] && isfinite(sizes[i]);
            if (noise && field->sized == s->parameters && field->vanishes) { values[i] = 0; continue; }
        }
        if (!settle_point(j, quantity, i, values + i)) return 0;
    }
    return 1;
}

/* For the points of a sweep block that are small against their terms: is the field any larger elsewhere?
 * Their parameters are gathered, so that a few of them cost little. Returns how many are still in doubt. */
static int vouch_by_field(const job *j, const ss_quantity *q, int *doubtful, int count, const double *sizes) {
    static const double SHARES[] = {1, 0.37, 0, 0.71};
    ss_session *s = j->s;
    const ss_program *p = s->program;
    const double *inputs[p->input_count], limit = SS_SIZE_PER_TOLERANCE * q->tolerance;
    double *room = s->buffers + (size_t)p->input_count * SS_BLOCK, there[SS_BLOCK], size[SS_BLOCK], start[SS_BLOCK];
    for (int probe = 0; probe < 4 && count && q->sweep_ends.count; probe++) {
        const int padded = (count + 7) / 8 * 8; /* whole vectors */
        for (int k = 0; k < p->input_count; k++) {
            inputs[k] = room + (size_t)k * SS_BLOCK;
            for (int i = 0; i < padded; i++) room[(size_t)k * SS_BLOCK + i] = s->columns[k][doubtful[i < count ? i : 0]];
        }
        for (int a = 0; a < q->axes.count; a++) {
            double *coordinate = room + (size_t)p->pool[q->axes.start + a] * SS_BLOCK;
            ss_add_up(s, p->pool[q->sweep_ends.start + 2 * a], padded, inputs, start, size);
            ss_add_up(s, p->pool[q->sweep_ends.start + 2 * a + 1], padded, inputs, there, size);
            for (int i = 0; i < padded; i++) coordinate[i] = start[i] + SHARES[(probe + a) % 4] * (there[i] - start[i]);
        }
        ss_add_up(s, q->value.sweep, padded, inputs, there, size);
        if (ss_out_of_range()) break;
        int left = 0;
        for (int i = 0; i < count; i++)
            if (!(sizes[doubtful[i]] <= limit * (fabs(there[i]) - 64 * SS_UNIT * size[i]))) doubtful[left++] = doubtful[i];
        count = left;
    }
    return count;
}

static int sweep_block(const job *j, int quantity, const double *flags, double *values, int was_tried) {
    const ss_quantity *q = j->s->program->quantities + quantity;
    const double limit = SS_SIZE_PER_TOLERANCE * q->tolerance;
    double sizes[SS_BLOCK];
    int doubtful[SS_BLOCK], count = 0, failed[SS_BLOCK], failures = 0;
    /* With the inputs' own range, doubles can overflow or underflow on the way to a harmless result. */
    ss_clear_range();
    if (q->value.sweep >= 0) ss_add_up(j->s, q->value.sweep, j->count, j->s->columns, values, sizes);
    const int trusted = q->value.sweep >= 0 && !ss_out_of_range();
    for (int i = 0; i < j->count; i++) {
        if (trusted && i % STRIDE == 0 && i + STRIDE <= j->count && !count_bad(STRIDE, values + i, sizes + i, flags + i, 0, limit)) {
            i += STRIDE - 1;
            continue;
        }
        if (was_tried && q->value.sweep < 0 && q->in_lanes && !isnan(values[i])) continue;
        if (trusted && sizes[i] <= limit * fabs(values[i]) && flags[i] == 0 && fabs(values[i]) < 1e300) continue;
        if (trusted && flags[i] == 0 && fabs(values[i]) + sizes[i] < 1e300) {
            doubtful[count++] = i;
            if (fabs(values[i]) <= SS_UNIT * sizes[i]) values[i] = 0; /* nothing but rounding, as on a support */
        } else failed[failures++] = i;
    }
    ss_clear_range();
    count = vouch_by_field(j, q, doubtful, count, sizes);
    for (int k = 0; k < count; k++) failed[failures++] = doubtful[k];
    if (q->in_lanes && j->varying && failures) failures = ss_in_lanes(j->s, quantity, failed, failures, values);
    for (int k = 0; k < failures; k++)
        if (!settle_point(j, quantity, failed[k], values + failed[k])) return 0;
    return 1;
}

/* Columns for the inputs that were left out. A default that cancels flags its point. Returns whether any could. */
static int fill_defaults(const job *j, int first_block, double *doubts) {
    ss_session *s = j->s;
    const ss_program *p = s->program;
    int any = 0;
    for (const ss_default *d = p->defaults; d < p->defaults + p->default_count; d++) {
        double *buffer = s->buffers + (size_t)d->input * SS_BLOCK, size[SS_BLOCK];
        if (j->call->inputs[d->input].given) continue;
        if (d->sweep >= 0) {
            if (!any++) memset(doubts, 0, j->count * sizeof *doubts);
            ss_add_up(s, d->sweep, j->count, s->columns, buffer, size);
            for (int i = 0; i < j->count; i++) doubts[i] += !(size[i] <= 8 * fabs(buffer[i]) && size[i] < INFINITY);
        } else if (first_block) {
            const double x = ss_evaluate(s, SS_PLAIN, 1, d->node).value;
            for (int i = 0; i < j->count; i++) buffer[i] = x;
        }
    }
    return any;
}

static int prepare_all(const job *j) {
    ss_session *s = j->s;
    for (int w = 0; w < j->call->wanted_count; w++) {
        const int quantity = j->call->wanted[w];
        ss_field *field = s->fields + quantity;
        if (field->prepared == s->parameters) continue;
        if (!check_parameters(j, quantity, 0)) return 0;
        ss_prepare(s, quantity);
        if (!s->program->quantities[quantity].varies) field->lone_value = ss_settle(s, quantity);
        if (s->status) return refuse(j, s->status, quantity, 0, 0);
        field->prepared = s->parameters;
    }
    return 1;
}

static int is_in_box(const job *j, const ss_field *field) {
    for (int c = 0; c < SS_COORDINATES; c++)
        if (j->call->inputs[c].given && any_outside(j->count, j->s->columns[c], field->least[c], field->most[c])) return 0;
    return 1;
}

static int run_block(const job *j, int first_block) {
    ss_session *s = j->s;
    const ss_program *p = s->program;
    double flags[SS_BLOCK], doubts[SS_BLOCK];
    for (int k = 0; k < (j->sweep ? p->input_count : SS_COORDINATES); k++)
        if (first_block || j->call->inputs[k].data)
            s->columns[k] = column(j->call, j->call->inputs + k, j->start, j->count, s->buffers + (size_t)k * SS_BLOCK);
    s->block++;
    const int has_doubts = j->sweep && fill_defaults(j, first_block, doubts);
    int sharing = 0;
    for (int w = 0; j->varying && w < j->call->wanted_count; w++) {
        const ss_quantity *q = p->quantities + j->call->wanted[w];
        sharing += q->value.sweep < 0 && q->in_lanes && !q->varies;
    }
    const int was_tried = sharing > 1 && ss_together(s, j->start, j->count);
    for (int w = 0, flagged = -2; w < j->call->wanted_count; w++) {
        const int quantity = j->call->wanted[w];
        const ss_routes violations = p->quantities[quantity].violations;
        const int sum = j->sweep ? violations.sweep : violations.hoisted;
        double *values = j->call->outputs[w] + j->start;
        /* The kernels go before the test of the box, so that their work hides the wait for memory. */
        const int unchecked = !j->sweep && j->call->run >= SS_LONG_RUN && ss_is_bounded(s, quantity);
        if (unchecked) ss_add_up_unchecked(s, p->quantities[quantity].value.hoisted, j->count, s->columns, values);
        if (!j->sweep && is_in_box(j, s->fields + quantity)) {
            if (!unchecked && !hoisted_block(j, quantity, SS_ZEROS, values)) return 0;
            continue;
        }
        if (sum != flagged) {
            flag_points(j, flagged = sum, flags);
            for (int i = 0; has_doubts && i < j->count; i++) flags[i] += doubts[i];
        }
        if (!(j->sweep ? sweep_block(j, quantity, flags, values, was_tried) : hoisted_block(j, quantity, flags, values))) return 0;
    }
    return 1;
}

static int run_range(job j, int64_t stop) {
    for (int first = 1; j.start < stop; j.start += j.count, first = 0) {
        j.count = stop - j.start < SS_BLOCK ? (int)(stop - j.start) : SS_BLOCK;
        if (!run_block(&j, first)) return 0;
    }
    return 1;
}

static ss_report run_call(ss_session *s, const ss_call *call, int64_t start, int64_t stop) {
    ss_report report = {SS_DONE, 0, 0, 0};
    job j = {s, call, &report, start, 0, 0, 0};
    int varying = 0, can_sweep = 1, in_lanes = 1;
    for (int k = SS_COORDINATES; k < s->program->input_count; k++) varying |= call->inputs[k].data != NULL;
    for (int w = 0; w < call->wanted_count; w++) can_sweep &= s->program->quantities[call->wanted[w]].value.sweep >= 0;
    for (int w = 0; w < call->wanted_count; w++) in_lanes &= s->program->quantities[call->wanted[w]].in_lanes;
    ss_flags environment;
    ss_hold_flags(&environment); /* NumPy would report the flags that unused branches raise */
    s->status = SS_DONE;
    if (can_sweep ? call->run < SS_SHORT_RUN : varying && call->run <= (in_lanes ? LANES_RUN : 1)) {
        j.sweep = 1, j.varying = varying;
        if (varying) ss_start_lanes(s, call);
        run_range(j, stop);
    }
    for (int64_t end; !j.sweep && j.start < stop && report.status == SS_DONE; j.start = end) {
        end = (j.start / call->run + 1) * call->run;
        end = end < stop ? end : stop;
        if (set_parameters(s, call, j.start) && prepare_all(&j)) run_range(j, end);
        else
            for (int w = 0; w < call->wanted_count; w++)
                for (int64_t i = j.start; i < end; i++) call->outputs[w][i] = NAN;
    }
    if (report.status != SS_DONE) s->parameters++; /* nothing half done is kept */
    ss_restore_flags(&environment);
    return report;
}

typedef struct { ss_session *s; const ss_call *call; int64_t start, stop; ss_report report; } errand;

static void *run_errand(void *argument) {
    errand *e = argument;
    e->report = run_call(e->s, e->call, e->start, e->stop);
    return NULL;
}

ss_report ss_run(ss_session *s, const ss_call *call, int64_t start, int64_t stop) {
    errand e = {s, call, start, stop, {SS_NO_MEMORY, 0, 0, 0}};
    ss_with_deep_stack(run_errand, &e);
    return e.report;
}
