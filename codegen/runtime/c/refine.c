/* Settles one point: raises the precision until the ball is tight, and takes a limit where it must.
 * The twin of symstat.reference.refine. */
#include "session.h"

static const int LIMBS[SS_LEVELS] = {2, 3, 6, 12, 24, SS_MAX_LIMBS};
static const int BITS[SS_LEVELS] = {72, 140, 200, 280, 400, 600};
static const int SMALLNESS[SS_ROLES] = {[SS_NUDGED_ROWS] = 161, [SS_COARSE] = 120, [SS_FINE] = 161};
#define FIRST_NUDGED_LEVEL 2

ss_worker *ss_worker_for(ss_session *s, int role, int level) {
    ss_worker *w = &s->workers[role][level];
    if (!w->machine) {
        w->tier = level ? &ss_multiple : &ss_double_double;
        if (!(w->machine = w->tier->open(s->program, LIMBS[level]))) return s->status = SS_NO_MEMORY, NULL;
    }
    if (w->parameters != s->parameters) {
        const int rows = role < SS_PLAIN;
        const ss_attempt attempt = {LIMBS[level], rows ? SS_DOUBLE_BITS : BITS[level], SMALLNESS[role], !rows};
        w->tier->start(w->machine, attempt, s->inputs, s->given);
        w->parameters = s->parameters;
    }
    if (w->point != s->point) {
        for (int c = 0; c < SS_COORDINATES; c++) w->tier->set_coordinate(w->machine, c, s->inputs[c]);
        w->point = s->point;
    }
    return w;
}

ss_ball ss_evaluate(ss_session *s, int role, int level, int node) {
    ss_worker *w = ss_worker_for(s, role, level);
    const ss_ball ball = w ? w->tier->evaluate(w->machine, node) : (ss_ball){NAN, 0, INFINITY, SS_EXHAUSTED};
    if (ball.state == SS_EXHAUSTED) s->status = SS_NO_MEMORY;
    return ball;
}

void ss_move_to(ss_session *s, const double *coordinates) {
    memcpy(s->inputs, coordinates, SS_COORDINATES * sizeof *coordinates);
    s->point++;
}

/* How a value is to be judged. The field's size is only found when a value needs it. */
typedef struct { int quantity, by_field; double tolerance; } standard;

/* `first_error` is that of the first ball at this point, and so stands for the size of the terms. */
static int is_tight(ss_session *s, standard want, ss_ball ball, double first_error) {
    const ss_quantity *q = s->program->quantities + want.quantity;
    if (ball.state != SS_FINITE) return 0;
    if (ball.error <= want.tolerance * fabs(ball.value)) return 1;
    if (want.by_field && ball.error <= want.tolerance * ss_field_size(s, want.quantity)) return 1;
    if (fabs(ball.value) > ball.error) return 0;
    /* What cannot be told from zero is followed to the end of doubles, unless that is costly. */
    return (want.by_field && s->fields[want.quantity].vanishes) || ball.error <= fmax(q->costly ? 1e-30 * first_error : 0, 1e-290);
}

/* Returns 1 with a tight ball; else 0, with the last ball tried. */
static int climb(ss_session *s, standard want, int role, int first, int last, ss_ball *ball) {
    double first_error = 0;
    for (int level = first; level <= last && !s->status; level++) {
        *ball = ss_evaluate(s, role, level, s->program->quantities[want.quantity].root);
        if (is_tight(s, want, *ball, first_error)) return 1;
        if (first_error == 0 && ball->state == SS_FINITE) first_error = ball->error;
        if (ball->state == SS_SINGULAR) break;
    }
    return 0;
}

static int take_limit(ss_session *s, standard want, ss_ball *ball) {
    ss_ball coarse, fine;
    want.tolerance /= 16;
    if (!climb(s, want, SS_COARSE, FIRST_NUDGED_LEVEL, SS_LEVELS - 1, &coarse)) return 0;
    if (!climb(s, want, SS_FINE, FIRST_NUDGED_LEVEL, SS_LEVELS - 1, &fine)) return 0;
    const double change = fabs((coarse.value - fine.value) + (coarse.rest - fine.rest));
    /* Beside a zero of the field, the nudge's own effect is small only against the field. */
    const int agree = change <= coarse.error + fine.error + 1e-20 * fabs(fine.value) ||
                      (want.by_field && change <= 1e-30 * ss_field_size(s, want.quantity));
    if (!agree && !(fabs(fine.value) < 1e-3 * fabs(coarse.value))) return 0; /* the latter tends to zero */
    *ball = fine, ball->error += change;
    return 1;
}

/* `degenerate` says whether to go straight to the limit, and is set if the value is one. */
static ss_ball settled(ss_session *s, standard want, int *degenerate) {
    const ss_quantity *q = s->program->quantities + want.quantity;
    ss_ball ball = {NAN, 0, INFINITY, SS_SINGULAR};
    if (!*degenerate && climb(s, want, SS_PLAIN, 0, q->nudged ? 2 : SS_LEVELS - 1, &ball)) return ball;
    if (q->nudged) {
        if (ball.state != SS_FINITE && take_limit(s, want, &ball)) return *degenerate = 1, ball;
        if (ball.state != SS_SINGULAR && climb(s, want, SS_PLAIN, 3, SS_LEVELS - 1, &ball)) return ball;
    }
    if (ball.state == SS_FINITE && want.by_field && !s->status) s->status = SS_IMPRECISE;
    return (ss_ball){NAN, 0, INFINITY, SS_SINGULAR};
}

/* An estimated process gets much costlier with its length. So the machines that filled the rows go first: they
 * know the terms already, and only their precision rises. Returns whether that decides the point. */
static int settled_by_rows(ss_session *s, int quantity, ss_ball *ball) {
    const ss_quantity *q = s->program->quantities + quantity;
    double before = INFINITY;
    for (int level = 0; level < SS_LEVELS && !s->status; level++, before = ball->error) {
        *ball = ss_evaluate(s, SS_ROWS, level, q->root);
        if (ball->state == SS_SINGULAR) return !q->nudged;
        if (is_tight(s, (standard){quantity, 1, q->tolerance / 4}, *ball, 0)) return 1;
        if (ball->state == SS_FINITE ? !(ball->error < before / 2) : q->nudged && level) break;
    }
    return 0;
}

double ss_settle(ss_session *s, int quantity) {
    const ss_field *field = s->fields + quantity;
    const double tolerance = s->program->quantities[quantity].tolerance;
    /* Where all of a double's digits are within reach, get them. */
    const standard want = {quantity, 1, tolerance > 1e-12 ? tolerance / 4 : 1e-16};
    int degenerate = field->sized == s->parameters && field->degenerate;
    ss_ball ball;
    if (degenerate || !s->program->quantities[quantity].estimated || !settled_by_rows(s, quantity, &ball))
        ball = settled(s, want, &degenerate);
    return fabs(ball.value) <= ball.error ? 0.0 : ball.value;
}

int ss_failed_check(ss_session *s, int quantity, int of_point) {
    const ss_program *p = s->program;
    const ss_span checks = p->quantities[quantity].checks;
    for (int i = 0; i < checks.count; i++) {
        const int node = p->pool[checks.start + i];
        if ((p->masks[p->nodes[node].group] != 0) != of_point) continue;
        /* A check that lacks an input stays undecided, and passes. */
        for (int level = 0; level <= 2; level++) {
            const ss_ball verdict = ss_evaluate(s, SS_PLAIN, level, node);
            if (verdict.error == 0 && verdict.value != 0) return i;
            if (verdict.error == 0 || verdict.state == SS_SINGULAR) break;
        }
    }
    return -1;
}

/* Returns 0 if there is no such probe. */
int ss_probe(ss_session *s, int quantity, int probe, double *coordinates) {
    const ss_program *p = s->program;
    const ss_span axes = p->quantities[quantity].axes, probes = p->quantities[quantity].probes;
    if (probe * axes.count >= probes.count) return 0;
    for (int c = 0; c < SS_COORDINATES; c++) coordinates[c] = NAN;
    for (int a = 0; a < axes.count; a++) {
        const int node = p->pool[probes.start + probe * axes.count + a];
        coordinates[p->pool[axes.start + a]] = ss_evaluate(s, SS_ROWS, 0, node).value;
    }
    return 1;
}

double ss_field_size(ss_session *s, int quantity) {
    ss_field *field = s->fields + quantity;
    if (field->sized == s->parameters) return field->size;
    double here[SS_COORDINATES], there[SS_COORDINATES];
    memcpy(here, s->inputs, sizeof here);
    int zeros = 0, limits = 0, probe = 0;
    field->size = 0;
    for (; ss_probe(s, quantity, probe, there); probe++) {
        ss_move_to(s, there);
        if (ss_failed_check(s, quantity, 1) >= 0) continue;
        int degenerate = limits >= 2 && limits == probe;
        const ss_ball ball = settled(s, (standard){quantity, 0, 0.01}, &degenerate);
        field->size = fmax(field->size, fabs(ball.value) - ball.error);
        zeros += fabs(ball.value) <= ball.error, limits += degenerate;
        if (probe >= 3 && field->size > 0 && s->program->quantities[quantity].costly) { probe++; break; }
    }
    field->vanishes = zeros && field->size == 0;
    field->degenerate = limits >= 2 && 2 * limits > probe;
    field->sized = s->parameters;
    ss_move_to(s, here);
    return field->size;
}
