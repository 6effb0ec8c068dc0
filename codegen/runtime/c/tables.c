/* For a grid: tabulates the factors of a field that is a sum of products. The evaluator multiplies the tables. */
#include "flags.h"
#include "session.h"

static const int32_t *pair_of(const ss_session *s, int quantity, int pair) {
    return s->program->pool + s->program->quantities[quantity].products.start + 2 * pair;
}

/* The last index that a term of the sum has, or -1 if one cannot be filled. */
static int64_t height_of(ss_session *s, int sum) {
    int64_t height = 0;
    FOR_EACH(index, s->program, s->program->sums[sum]) {
        const ss_rows *rows = s->rows + *index;
        if (rows->count < 0) return -1;
        if (rows->count && rows->indices[rows->count - 1] > height) height = rows->indices[rows->count - 1];
    }
    return height;
}

int64_t ss_table_height(ss_session *s, int quantity, int pair) {
    int64_t heights[2];
    ss_flags environment;
    ss_hold_flags(&environment);
    for (int side = 0; side < 2; side++) {
        ss_fill_as(s, pair_of(s, quantity, pair)[side], s->program->quantities[quantity].value.hoisted);
        heights[side] = height_of(s, pair_of(s, quantity, pair)[side]);
    }
    ss_restore_flags(&environment);
    return heights[0] < heights[1] ? heights[0] : heights[1];
}

/* Magnitudes order as their bits do, with NaN on top; and whole numbers vectorise without leave to reorder. */
static SS_DISPATCHED double largest(int count, const double *restrict x, double so_far) {
    int64_t most = (int64_t)to_bits(so_far);
    for (int i = 0; i < count; i++) {
        const int64_t bits = (int64_t)(to_bits(x[i]) & INT64_MAX);
        most = bits > most ? bits : most;
    }
    return from_bits((uint64_t)most);
}

static SS_DISPATCHED void charge(int count, const double *restrict values, const double *restrict sizes, const double *wave,
                                 double negligible, double index, double *restrict bounds, double *restrict lasts) {
    const double magnitude = wave[0], size = wave[1];
    for (int i = 0; i < count; i++) {
        bounds[i] += magnitude * sizes[i] + size * fabs(values[i]);
        lasts[i] = magnitude * fabs(values[i]) <= negligible || lasts[i] > index ? lasts[i] : index;
    }
}

/* One row of a table, for a block. `next` holds each term's next row of constants. */
static void add_row(ss_session *s, int sum, int64_t index, int64_t *next, int count, const double **inputs, double *values,
                    double *sizes) {
    const ss_program *p = s->program;
    memset(values, 0, count * sizeof *values), memset(sizes, 0, count * sizeof *sizes);
    FOR_EACH(member, p, p->sums[sum]) {
        const ss_term *term = p->terms + *member;
        const ss_rows *rows = s->rows + *member;
        const double *columns[2 * term->sources.count + 1];
        if (*next < rows->count && rows->indices[*next] == index) {
            if (!ss_gather(s, term, count, inputs, columns)) sizes[0] = INFINITY;
            else p->kernels[term->kernel](count, rows->constants + *next * term->constants.count, columns, values, sizes);
            ++*next;
        }
        next++;
    }
}

void ss_tabulate(ss_session *s, int quantity, int pair, const ss_table *table) {
    const int decays = table->bounds != NULL, sum = pair_of(s, quantity, pair)[decays];
    int64_t next[s->program->sums[sum].count + 1];
    double sizes[SS_BLOCK];
    ss_flags environment;
    ss_hold_flags(&environment);
    for (int64_t start = 0; start < table->count; start += SS_BLOCK) {
        const int count = table->count - start < SS_BLOCK ? (int)(table->count - start) : SS_BLOCK;
        const double *at = table->points + start, *inputs[SS_COORDINATES] = {at, at, at, at};
        s->block++;
        memset(next, 0, sizeof next);
        for (int64_t index = 1; index <= table->height; index++) {
            double *values = table->values + table->rows[index - 1] * table->count + start, *wave = table->waves + 2 * (index - 1);
            add_row(s, sum, index, next, count, inputs, values, sizes);
            if (decays) charge(count, values, sizes, wave, table->negligible, (double)index, table->bounds + start, table->lasts + start);
            else wave[0] = largest(count, values, wave[0]), wave[1] = largest(count, sizes, wave[1]);
        }
    }
    ss_restore_flags(&environment);
}
