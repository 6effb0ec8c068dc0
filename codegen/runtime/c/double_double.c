/* The interpreter on balls whose midpoint is a double-double: about 31 digits, and quick. */
#if defined(__clang__)
#pragma STDC FP_CONTRACT OFF
#elif defined(__FP_FAST_FMA)
#pragma GCC optimize("fp-contract=off")
#endif
#include "tier.h"

/* An error that is not finite means "undecided". */
typedef struct { double high, low, error; } real;

#define ROUNDOFF 0x1p-103
/* Covers what underflow takes from the low part. */
#define UNDERFLOW 0x1p-1010
#define LARGEST_EXPONENT 960.0

static void use_limbs(int limbs) { (void)limbs; }
SS_INLINE int precision(void) { return 104; }
SS_INLINE real exactly(double x) { return (real){x, 0, isfinite(x) ? 0 : INFINITY}; }
SS_INLINE real undecided(void) { return (real){0, 0, INFINITY}; }
SS_INLINE int is_finite(real a) { return a.error + fabs(a.high) < INFINITY; }
SS_INLINE int is_exact(real a) { return a.error == 0; }
SS_INLINE int sign_of(real a) { return (a.high > 0) - (a.high < 0); }
SS_INLINE int may_be_zero(real a) { return !(fabs(a.high) > a.error * 1.001); }
SS_INLINE double approximately(real a) { return a.high; }
SS_INLINE double log2_size(real a) { return log2(fabs(a.high)); }
SS_INLINE double log2_error(real a) { return log2(a.error); }
/* Whether the midpoint is below 2^exponent in size; cheaper than a logarithm. */
SS_INLINE int is_below(real a, int exponent) { return !(fabs(a.high) >= ldexp(1, exponent)); }
SS_INLINE real middle(real a) { return (real){a.high, a.low, 0}; }
SS_INLINE real error_of(real a) { return exactly(a.error); }
SS_INLINE real widened(real a, real by) { return (real){a.high, a.low, a.error + fabs(by.high) + by.error}; }
SS_INLINE real neg(real a) { return (real){-a.high, -a.low, a.error}; }

SS_INLINE real two_sum(double a, double b) {
    double sum = a + b, part = sum - a;
    return (real){sum, (a - (sum - part)) + (b - part), 0};
}

SS_INLINE real normalised(double high, double low, double error) {
    double sum = high + low;
    return (real){sum, low - (sum - high), error};
}

SS_INLINE real two_product(double a, double b) {
    double product = a * b;
#ifdef __FP_FAST_FMA
    return (real){product, fma(a, b, -product), 0};
#else
    double sa = 134217729.0 * a, sb = 134217729.0 * b;
    double ah = sa - (sa - a), al = a - ah, bh = sb - (sb - b), bl = b - bh;
    return (real){product, ((ah * bh - product) + ah * bl + al * bh) + al * bl, 0};
#endif
}

SS_INLINE real add(real a, real b) {
    real sum = two_sum(a.high, b.high);
    real result = two_sum(sum.high, sum.low + (a.low + b.low));
    int rounds = a.low != 0 || b.low != 0;
    result.error = a.error + b.error + (rounds ? ROUNDOFF * (fabs(a.high) + fabs(b.high)) : 0);
    return result;
}

SS_INLINE real mul(real a, real b) {
    real product = two_product(a.high, b.high);
    double size = fabs(product.high);
    double error = a.error * (fabs(b.high) + b.error) + b.error * fabs(a.high);
    if (a.low != 0 || b.low != 0) error += ROUNDOFF * size;
    if (size < 0x1p-900 && (a.high != 0 || a.error != 0) && (b.high != 0 || b.error != 0)) error += UNDERFLOW;
    return normalised(product.high, product.low + (a.high * b.low + a.low * b.high), error);
}

static real divide(real a, real b) {
    if (may_be_zero(b)) return undecided();
    double first = a.high / b.high;
    real product = two_product(first, b.high);
    double rest = ((a.high - product.high) - product.low) + (a.low - first * b.low);
    double error = (a.error + fabs(first) * b.error) / (fabs(b.high) - b.error);
    if (rest != 0 || a.low != 0 || b.low != 0) error += 2 * ROUNDOFF * fabs(first);
    if (a.high != 0 || a.error != 0) {
        if (fabs(a.high) < 0x1p-900) error += UNDERFLOW / fabs(b.high);
        if (fabs(first) < 0x1p-900) error += UNDERFLOW;
    }
    return normalised(first, rest / b.high, error);
}

SS_INLINE real divide_whole(real a, int64_t n) { return divide(a, exactly((double)n)); }

SS_INLINE real times_two_to(real a, int64_t exponent) {
    if (exponent > 1000) return undecided();
    if (exponent < -1000) return (real){0, 0, (fabs(a.high) + a.error) * 0x1p-1000 + UNDERFLOW};
    return mul(a, exactly(ldexp(1, (int)exponent)));
}

SS_INLINE real floor_of_middle(real a) {
    double high = floor(a.high);
    return high == a.high ? two_sum(high, floor(a.low)) : exactly(high);
}

#define KNOWN_PI ((real){0x1.921fb54442d18p+1, 0x1.1a62633145c07p-53, 0x1p-106})
#define KNOWN_LN2 ((real){0x1.62e42fefa39efp-1, 0x1.abc9e3b39803fp-56, 0x1p-108})
#define TIER ss_double_double
#include "machine.h"
