/* Polynomials whose coefficients are balls. See symstat.reference.polynomials. */
#pragma once

#define PEAK_MAX_DEGREE 12

/* Lowest power first. Along a slanting edge the degrees add up, and the weight brings two more. */
typedef struct { int length; real c[2 * PEAK_MAX_DEGREE + 4]; } polynomial;

static int certain_sign(real a) { return may_be_zero(a) ? 0 : sign_of(a); }
static int exceeds(real a, real b) { return certain_sign(sub(a, b)) > 0; }
static int is_before(real a, real b) { return sign_of(sub(middle(a), middle(b))) < 0; }
static real halfway(real a, real b) { return middle(times_two_to(add(a, b), -1)); }
static real upper_size(real a) { return add(absolute(middle(a)), error_of(a)); }
static real line_at(const real *line, real x) { return add(line[0], mul(line[1], x)); }

static real polynomial_at(const real *c, int length, real x) {
    real total = exactly(0);
    while (length--) total = add(mul(total, x), c[length]);
    return total;
}

/* The value and the first two derivatives. */
static void polynomial_jet(const real *c, int length, real x, real *jet) {
    jet[0] = jet[1] = jet[2] = exactly(0);
    while (length--) {
        jet[2] = add(mul(jet[2], x), times_two_to(jet[1], 1));
        jet[1] = add(mul(jet[1], x), jet[0]);
        jet[0] = add(mul(jet[0], x), c[length]);
    }
}

static void polynomial_slope(const polynomial *p, polynomial *slope) {
    slope->length = p->length ? p->length - 1 : 0;
    for (int n = 1; n < p->length; n++) slope->c[n - 1] = mul(exactly(n), p->c[n]);
}

/* total += a b */
static void polynomial_add_product(polynomial *total, const real *a, int na, const real *b, int nb) {
    while (na && nb && total->length < na + nb - 1) total->c[total->length++] = exactly(0);
    for (int i = 0; i < na; i++)
        for (int j = 0; j < nb; j++) total->c[i + j] = add(total->c[i + j], mul(a[i], b[j]));
}

/* The sum of rows[n] line^n, where each row has `width` coefficients. */
static void polynomial_composed(const real *rows, int count, int width, const real *line, polynomial *total) {
    const real one = exactly(1);
    total->length = 0;
    while (count--) {
        if (total->length) total->c[total->length++] = exactly(0);
        for (int k = total->length - 1; k >= 0; k--)
            total->c[k] = add(mul(total->c[k], line[0]), k ? mul(total->c[k - 1], line[1]) : exactly(0));
        polynomial_add_product(total, rows + count * width, width, &one, 1);
    }
}

/* Turns values, which lie `stride` apart, into the coefficients of the polynomial through them. */
static void polynomial_through(const real *places, int count, real *v, int stride) {
    for (int order = 1; order < count; order++)
        for (int k = count - 1; k >= order; k--)
            v[k * stride] = divide(sub(v[k * stride], v[(k - 1) * stride]), sub(places[k], places[k - order]));
    for (int k = count - 2; k >= 0; k--)
        for (int j = k; j < count - 1; j++) v[j * stride] = sub(v[j * stride], mul(places[k], v[(j + 1) * stride]));
}

static real inner_point(int k, int count) { return divide(exactly(2 * k + 1), exactly(2 * count)); }

static real bracketed_root(const polynomial *p, const polynomial *slope, real low, real high, int sign_below) {
    real x = halfway(low, high);
    for (int round = 0; round < 2 * precision(); round++) {
        const real here = polynomial_at(p->c, p->length, x);
        if (!certain_sign(here)) break;
        *(sign_of(here) == sign_below ? &low : &high) = x;
        const real step = sub(x, divide(here, polynomial_at(slope->c, slope->length, x)));
        if (is_finite(step) && !sign_of(sub(middle(step), x))) break;
        x = is_finite(step) && is_before(low, step) && is_before(step, high) ? middle(step) : halfway(low, high);
    }
    return x;
}

/* The roots between 0 and 1 in order, without their errors; `found` gets them as its coefficients. */
static void crossings(const polynomial *p, int rising, polynomial *found) {
    int is_level = 1;
    found->length = 0;
    for (int n = 1; n < p->length; n++) is_level &= may_be_zero(p->c[n]);
    if (is_level) return;
    polynomial slope, turns;
    polynomial_slope(p, &slope);
    crossings(&slope, 1, &turns);
    turns.c[turns.length++] = exactly(1);
    real low = exactly(0);
    for (int k = 0, before = certain_sign(p->c[0]); k < turns.length; low = turns.c[k++]) {
        const int after = certain_sign(polynomial_at(p->c, p->length, turns.c[k]));
        if (k && !before) found->c[found->length++] = low;
        else if (before * after < 0 && (rising || before > 0))
            found->c[found->length++] = bracketed_root(p, &slope, low, turns.c[k], before);
        before = after;
    }
}

static void summits(const polynomial *slope, polynomial *found) {
    crossings(slope, 0, found);
    for (int k = 0; k < found->length; k++) {
        real reach;
        for (int exponent = 8 - precision();; exponent += 4) {
            reach = times_two_to(exactly(1), exponent);
            if (exponent >= 0) break;
            if (certain_sign(polynomial_at(slope->c, slope->length, sub(found->c[k], reach))) > 0 &&
                certain_sign(polynomial_at(slope->c, slope->length, add(found->c[k], reach))) < 0) break;
        }
        found->c[k] = widened(found->c[k], reach);
    }
}
