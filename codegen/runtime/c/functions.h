/* Elementary functions of balls, for any kind of `real`. Each series adds its own tail to the error. */

static real sub(real a, real b) { return add(a, neg(b)); }
static real absolute(real a) { return sign_of(a) < 0 ? neg(a) : a; }
static int is_zero(real a) { return !sign_of(a) && is_exact(a); }
static real zero_give_or_take(real bound) { return widened(exactly(0), bound); }
static real nearest_whole(real a) { return floor_of_middle(add(middle(a), exactly(0.5))); }

/* The exponent below which a term no longer changes a sum that starts with `first`. */
static int negligible(real first) { return (int)fmax(log2_size(first), -1e6) - precision() - 2; }

/* x + sign x^3/3 + x^5/5 + ...: atanh for sign 1 and atan for -1, where |x| <= 1/2. */
static real odd_series(real x, int sign) {
    if (!sign_of(x)) return widened(x, x);
    const real square = sign < 0 ? neg(mul(x, x)) : mul(x, x);
    real power = x, sum = x;
    for (int n = 3, small = negligible(x); !is_below(power, small) && sign_of(power); n += 2) {
        power = mul(power, square);
        sum = add(sum, divide_whole(power, n));
    }
    return widened(sum, mul(power, square));
}

typedef struct { int known; real pi, ln2; } constants;

static const constants *constants_of(constants *c) {
    if (c->known) return c;
#ifdef KNOWN_PI
    c->pi = KNOWN_PI, c->ln2 = KNOWN_LN2;
#else
    const real one = exactly(1);
    c->pi = sub(times_two_to(odd_series(divide_whole(one, 5), -1), 4),
                times_two_to(odd_series(divide_whole(one, 239), -1), 2));
    c->ln2 = times_two_to(odd_series(divide_whole(one, 3), 1), 1);
#endif
    c->known = 1;
    return c;
}

/* Of a ball that is not certainly negative. */
static real square_root(real a) {
    if (!is_finite(a) || is_zero(a)) return a;
    if (may_be_zero(a)) return zero_give_or_take(times_two_to(exactly(1), (int64_t)(log2_error(a) / 2) + 2));
#ifdef HAS_LIBRARY
    return from_library(sqrt(a.high), a, 0.5 / sqrt(a.high - a.error));
#endif
    const int64_t half = (int64_t)floor(log2_size(a) / 2);
    const real scaled = times_two_to(a, -2 * half);
    real root = exactly(sqrt(approximately(scaled)));
    for (int good = 52; good < precision(); good *= 2)
        root = middle(add(root, times_two_to(divide(sub(middle(scaled), mul(root, root)), root), -1)));
    return times_two_to(widened(root, divide(sub(scaled, mul(root, root)), root)), half);
}

/* For |x| <= 1/2: the series of a halved argument, doubled back. */
static real small_expm1(real x) {
    if (!sign_of(x)) return widened(x, x);
    const int wanted = (int)sqrt(precision() / 3.0) + (int)fmax(log2_size(x), -1e6);
    const int halvings = wanted > 0 ? wanted : 0;
    x = times_two_to(x, -halvings);
    real term = x, sum = x;
    for (int n = 2, small = negligible(x); !is_below(term, small) && sign_of(term); n++) {
        term = divide_whole(mul(term, x), n);
        sum = add(sum, term);
    }
    sum = widened(sum, mul(term, x));
    for (int i = 0; i < halvings; i++) sum = mul(sum, add(sum, exactly(2)));
    return sum;
}

static real exponential(constants *c, real x) {
    const double steps = approximately(x) * 1.4426950408889634, spread = approximately(error_of(x)) * 1.45;
    if (!is_finite(x) || steps > LARGEST_EXPONENT) return undecided();
    if (steps + spread < -LARGEST_EXPONENT)
        return zero_give_or_take(times_two_to(exactly(1), -(int64_t)LARGEST_EXPONENT));
    if (spread > 0.1) return undecided();
#ifdef HAS_LIBRARY
    const double value = exp(x.high);
    return is_zero(x) ? exactly(1) : from_library(value, x, 1.1 * value);
#endif
    const real reduced = sub(x, mul(exactly(round(steps)), constants_of(c)->ln2));
    return times_two_to(add(small_expm1(reduced), exactly(1)), (int64_t)round(steps));
}

static real exponential_less_one(constants *c, real x) {
    return is_below(x, -2) && log2_error(x) < -4 ? small_expm1(x) : sub(exponential(c, x), exactly(1));
}

/* Corrects a guess in doubles. */
static real logarithm(constants *c, real x) {
    if (!is_finite(x) || log2_error(x) > log2_size(x) - 4) return undecided();
#ifdef HAS_LIBRARY
    return from_library(log(x.high), x, 1.1 / x.high);
#endif
    const real one = exactly(1), guess = exactly(log2_size(x) * 0.6931471805599453);
    const real ratio = mul(x, exponential(c, neg(guess)));
    return add(guess, times_two_to(odd_series(divide(sub(ratio, one), add(ratio, one)), 1), 1));
}

/* sin(x + quarters pi/2). */
static real shifted_sine(constants *c, real x, int quarters) {
    if (!is_finite(x)) return x;
#ifdef HAS_LIBRARY
    return from_library((quarters & 2 ? -1 : 1) * (quarters & 1 ? cos(x.high) : sin(x.high)), x, 1);
#endif
    const real quarter = times_two_to(constants_of(c)->pi, -1), turns = nearest_whole(divide(x, quarter));
    const real r = sub(x, mul(turns, quarter)), square = neg(mul(r, r));
    if (!(log2_error(r) < -4) || !is_below(r, 0)) return zero_give_or_take(exactly(1));
    quarters += (int)approximately(sub(turns, times_two_to(floor_of_middle(times_two_to(turns, -2)), 2)));
    real term = quarters & 1 ? exactly(1) : r, sum = term;
    for (int64_t n = quarters & 1 ? 1 : 2, small = negligible(term); !is_below(term, (int)small) && sign_of(term);
         n += 2) {
        term = divide_whole(mul(term, square), n * (n + 1));
        sum = add(sum, term);
    }
    sum = widened(sum, mul(term, square));
    return quarters & 2 ? neg(sum) : sum;
}

/* Turns the point back by a guess in doubles, and takes the series of what is left. */
static real angle_of(constants *c, real y, real x) {
    if (!is_finite(y) || !is_finite(x)) return undecided();
    if (may_be_zero(y) && (may_be_zero(x) || (sign_of(x) < 0 && !is_zero(y)))) return undecided();
    const int64_t scale = -(int64_t)fmax(log2_size(x), log2_size(y));
    x = times_two_to(x, scale), y = times_two_to(y, scale);
    const double upward = sign_of(y) ? copysign(approximately(y), sign_of(y)) : 0;
    const real guess = exactly(atan2(upward, approximately(x)));
    const real sine = shifted_sine(c, guess, 0), cosine = shifted_sine(c, guess, 1);
    const real slope = divide(sub(mul(y, cosine), mul(x, sine)), add(mul(x, cosine), mul(y, sine)));
    return log2_error(slope) < -4 ? add(guess, odd_series(slope, -1)) : undecided();
}

typedef struct { real re, im; } complex_ball;

static inline complex_ball complex_add(complex_ball a, complex_ball b) {
    return (complex_ball){add(a.re, b.re), add(a.im, b.im)};
}

static inline complex_ball complex_scaled(complex_ball a, real by) {
    return (complex_ball){mul(a.re, by), mul(a.im, by)};
}

static inline complex_ball complex_mul(complex_ball a, complex_ball b) {
    return (complex_ball){sub(mul(a.re, b.re), mul(a.im, b.im)), add(mul(a.re, b.im), mul(a.im, b.re))};
}

static inline complex_ball complex_sub(complex_ball a, complex_ball b) {
    return (complex_ball){sub(a.re, b.re), sub(a.im, b.im)};
}

static inline complex_ball complex_divide(complex_ball a, complex_ball b) {
    const real norm = add(mul(b.re, b.re), mul(b.im, b.im));
    return complex_scaled(complex_mul(a, (complex_ball){b.re, neg(b.im)}), divide(exactly(1), norm));
}

static inline complex_ball complex_widened(complex_ball a, complex_ball by) {
    return (complex_ball){widened(widened(a.re, by.re), by.im), widened(widened(a.im, by.re), by.im)};
}

static inline complex_ball complex_exponential(constants *c, complex_ball a) {
    const complex_ball turn = {shifted_sine(c, a.im, 1), shifted_sine(c, a.im, 0)};
    return complex_scaled(turn, exponential(c, a.re));
}
