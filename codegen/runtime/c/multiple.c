/* The interpreter on balls of many limbs, with an exponent that does not overflow. */
#include "tier.h"

/* sign 0.limb 2^exponent, least significant limb first. `error` is a logarithm to base 2:
 * -infinity for an exact number, and +infinity or NaN for "undecided". */
typedef struct { int sign; int64_t exponent; double error; uint64_t limb[SS_MAX_LIMBS]; } real;
typedef unsigned __int128 wide;

#define LARGEST_EXPONENT 0x1p40

static _Thread_local int limbs;
static void use_limbs(int count) { limbs = count; }
static int precision(void) { return 64 * limbs; }

static real zero_within(double error) {
    real result;
    result.sign = 0, result.exponent = 0, result.error = error;
    return result;
}

static double log_sum(double a, double b) {
    double high = a > b ? a : b, gap = fabs(a - b);
    if (isnan(a) || isnan(b)) return INFINITY;
    return gap < 30 ? high + log2(1 + exp2(-gap)) : high;
}

/* The number 0.digits 2^exponent, cut to the working length. */
static real packed(int sign, int64_t exponent, const uint64_t *digits, int length, double error, int lost) {
    const int n = limbs;
    while (length && !digits[length - 1]) length--, exponent -= 64;
    if (!length) return zero_within(error);
    const int shift = __builtin_clzll(digits[length - 1]);
    real result;
    for (int i = length - 1, k = n - 1; i >= 0 || k >= 0; i--, k--) {
        uint64_t word = i < 0 ? 0 : digits[i] << shift | (shift && i ? digits[i - 1] >> (64 - shift) : 0);
        if (k >= 0) result.limb[k] = word;
        else lost |= word != 0;
    }
    result.sign = sign, result.exponent = exponent - shift;
    result.error = lost ? log_sum(error, (double)(result.exponent - 64 * n) + 0.1) : error;
    return fabs((double)result.exponent) < 0x1p50 ? result : zero_within(INFINITY);
}

static real undecided(void) { return zero_within(INFINITY); }

static real exactly(double x) {
    if (!isfinite(x)) return undecided();
    int exponent;
    uint64_t digit = (uint64_t)ldexp(frexp(fabs(x), &exponent), 64);
    return packed(x < 0 ? -1 : 1, exponent, &digit, 1, -INFINITY, 0);
}

SS_INLINE int is_finite(real a) { return a.error < INFINITY; }
SS_INLINE int is_exact(real a) { return a.error == -INFINITY; }
SS_INLINE int sign_of(real a) { return a.sign; }
static double size_at(const real *a) {
    return a->sign ? (double)(a->exponent - 64) + log2((double)a->limb[limbs - 1]) : -INFINITY;
}
SS_INLINE double log2_size(real a) { return size_at(&a); }
SS_INLINE double log2_error(real a) { return a.error; }
SS_INLINE int is_below(real a, int exponent) { return !a.sign || a.exponent <= exponent; }
SS_INLINE int may_be_zero(real a) { return !(size_at(&a) > a.error + 0.01); }
SS_INLINE real middle(real a) { a.error = -INFINITY; return a; }
SS_INLINE real neg(real a) { a.sign = -a.sign; return a; }

static double approximately(real a) {
    int exponent = a.exponent > 5000 ? 5000 : a.exponent < -5000 ? -5000 : (int)a.exponent;
    return a.sign ? a.sign * ldexp((double)a.limb[limbs - 1], exponent - 64) : 0;
}

static real widened(real a, real by) {
    a.error = log_sum(a.error, log_sum(size_at(&by), by.error));
    return a;
}

static real times_two_to(real a, int64_t exponent) {
    a.exponent += exponent, a.error += (double)exponent;
    return a;
}

static real error_of(real a) {
    if (!isfinite(a.error)) return zero_within(a.error);
    return times_two_to(exactly(exp2(a.error - floor(a.error))), (int64_t)floor(a.error));
}

static int is_smaller(const real *a, const real *b) {
    if (!a->sign || !b->sign) return b->sign != 0;
    if (a->exponent != b->exponent) return a->exponent < b->exponent;
    for (int i = limbs - 1; i >= 0; i--)
        if (a->limb[i] != b->limb[i]) return a->limb[i] < b->limb[i];
    return 0;
}

static real add(real first, real second) {
    const int n = limbs, swap = is_smaller(&first, &second);
    const real *a = swap ? &second : &first, *b = swap ? &first : &second;
    double error = log_sum(a->error, b->error);
    if (!b->sign || a->exponent - b->exponent > 64 * n) {
        real result = *a;
        result.error = log_sum(error, size_at(b));
        return result;
    }
    /* Twice the length holds the sum exactly. */
    const int words = (int)((a->exponent - b->exponent) / 64), bits = (int)((a->exponent - b->exponent) % 64);
    const int below = words + 1, length = n + below;
    uint64_t sum[2 * SS_MAX_LIMBS + 2], carry = 0;
    for (int i = 0; i < length; i++) {
        uint64_t own = i >= below ? a->limb[i - below] : 0;
        uint64_t other = (i >= 1 && i <= n ? b->limb[i - 1] >> bits : 0) |
                         (bits && i < n ? b->limb[i] << (64 - bits) : 0);
        wide step = a->sign == b->sign ? (wide)own + other + carry : (wide)own - other - carry;
        sum[i] = (uint64_t)step, carry = (uint64_t)(step >> 64) & 1;
    }
    sum[length] = carry;
    return packed(a->sign, a->exponent + 64, sum, length + 1, error, 0);
}

static real mul(real a, real b) {
    const int n = limbs;
    double error = -INFINITY;
    if (!is_finite(a) || !is_finite(b)) return undecided();
    if (!is_exact(a)) error = a.error + log_sum(size_at(&b), b.error);
    if (!is_exact(b)) error = log_sum(error, b.error + size_at(&a));
    if (!a.sign || !b.sign) return zero_within(error);
    uint64_t product[2 * SS_MAX_LIMBS];
    memset(product, 0, 2 * n * sizeof *product);
    for (int i = 0; i < n; i++) {
        uint64_t carry = 0;
        for (int j = 0; b.limb[i] && j < n; j++) {
            wide step = (wide)b.limb[i] * a.limb[j] + product[i + j] + carry;
            product[i + j] = (uint64_t)step, carry = (uint64_t)(step >> 64);
        }
        product[i + n] = carry;
    }
    return packed(a.sign * b.sign, a.exponent + b.exponent, product, 2 * n, error, 0);
}

/* By a word of 64 bits, which is exact where the quotient is. */
static real divide_word(real a, uint64_t divisor, int sign, int64_t exponent) {
    const int n = limbs;
    double error = a.error - log2((double)divisor) - (double)exponent;
    if (!a.sign) return zero_within(error);
    uint64_t quotient[SS_MAX_LIMBS + 2], rest = 0;
    for (int i = n + 1; i >= 0; i--) {
        wide step = (wide)rest << 64 | (i >= 2 ? a.limb[i - 2] : 0);
        quotient[i] = (uint64_t)(step / divisor), rest = (uint64_t)step - quotient[i] * divisor;
    }
    return packed(a.sign * sign, a.exponent - exponent, quotient, n + 2, error, rest != 0);
}

static real divide_whole(real a, int64_t n) { return divide_word(a, (uint64_t)llabs(n), n < 0 ? -1 : 1, 0); }

static real divide(real a, real b) {
    if (may_be_zero(b)) return undecided();
    int short_divisor = is_exact(b);
    for (int i = 0; i < limbs - 1; i++) short_divisor &= !b.limb[i];
    if (short_divisor) return divide_word(a, b.limb[limbs - 1], b.sign, b.exponent - 64);
    const real one = exactly(1);
    real inverse = divide_word(one, b.limb[limbs - 1], b.sign, b.exponent - 64);
    for (int good = 62; good < precision() + 8; good *= 2)
        inverse = add(inverse, mul(inverse, add(one, neg(mul(middle(b), middle(inverse))))));
    inverse.error = (double)(inverse.exponent - precision() + 4);
    if (!is_exact(b)) {
        double relative = b.error - size_at(&b);
        inverse.error = log_sum(inverse.error, size_at(&inverse) + relative - log2(1 - exp2(relative)));
    }
    return mul(a, inverse);
}

static real floor_of_middle(real a) {
    a = middle(a);
    if (!a.sign || a.exponent <= 0) return exactly(a.sign < 0 ? -1 : 0);
    int lost = 0;
    for (int64_t i = 0, bits = precision() - a.exponent; bits > 0; i++, bits -= 64) {
        uint64_t fraction = bits >= 64 ? a.limb[i] : a.limb[i] & (((uint64_t)1 << bits) - 1);
        lost |= fraction != 0, a.limb[i] ^= fraction;
    }
    return a.sign < 0 && lost ? add(a, exactly(-1)) : a;
}

#define TIER ss_multiple
#include "machine.h"
