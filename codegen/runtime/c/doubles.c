/* The interpreter on balls whose midpoint is a double. It serves the blocks that have no version in lanes. */
#include "tier.h"

/* An error that is not finite means "undecided". */
typedef struct { double high, error; } real;

#define LARGEST_EXPONENT 960.0

static void use_limbs(int limbs) { (void)limbs; }
SS_INLINE int precision(void) { return 53; }
SS_INLINE real exactly(double x) { return (real){x, isfinite(x) ? 0 : INFINITY}; }
SS_INLINE real undecided(void) { return (real){0, INFINITY}; }
SS_INLINE int is_finite(real a) { return a.error + fabs(a.high) < INFINITY; }
SS_INLINE int is_exact(real a) { return a.error == 0; }
SS_INLINE int sign_of(real a) { return (a.high > 0) - (a.high < 0); }
SS_INLINE int may_be_zero(real a) { return !(fabs(a.high) > a.error * 1.001); }
SS_INLINE double approximately(real a) { return a.high; }
SS_INLINE double log2_size(real a) { return log2(fabs(a.high)); }
SS_INLINE double log2_error(real a) { return log2(a.error); }
SS_INLINE int is_below(real a, int exponent) { return !(fabs(a.high) >= ldexp(1, exponent)); }
SS_INLINE real middle(real a) { return (real){a.high, 0}; }
SS_INLINE real error_of(real a) { return exactly(a.error); }
SS_INLINE real widened(real a, real by) { return (real){a.high, a.error + fabs(by.high) + by.error}; }
SS_INLINE real neg(real a) { return (real){-a.high, a.error}; }
SS_INLINE real floor_of_middle(real a) { return exactly(floor(a.high)); }

/* The rounding of each operation is found exactly, so that whole numbers and conditions stay exact. */
SS_INLINE real add(real a, real b) {
    const double sum = a.high + b.high, part = sum - a.high;
    return (real){sum, a.error + b.error + fabs((a.high - (sum - part)) + (b.high - part))};
}

SS_INLINE real mul(real a, real b) {
    const double product = a.high * b.high;
    const double lost = fabs(product) < 0x1p-900 && a.high != 0 && b.high != 0 ? 0x1p-900 : fabs(fma(a.high, b.high, -product));
    return (real){product, a.error * (fabs(b.high) + b.error) + b.error * fabs(a.high) + lost};
}

SS_INLINE real divide(real a, real b) {
    if (may_be_zero(b)) return undecided();
    const double quotient = a.high / b.high;
    return (real){quotient, (a.error + fabs(quotient) * b.error + fabs(fma(quotient, b.high, -a.high))) / (fabs(b.high) - b.error)};
}

SS_INLINE real divide_whole(real a, int64_t n) { return divide(a, exactly((double)n)); }

SS_INLINE real times_two_to(real a, int64_t exponent) {
    if (exponent > 1000) return undecided();
    if (exponent < -1000) return (real){0, (fabs(a.high) + a.error) * 0x1p-1000 + 0x1p-1010};
    const uint64_t bits = (uint64_t)(exponent + 1023) << 52;
    double factor;
    memcpy(&factor, &bits, sizeof factor);
    return mul(a, exactly(factor));
}

/* The C library's functions are within one unit of the last place. `slope` bounds the derivative over the ball. */
SS_INLINE real from_library(double value, real x, double slope) {
    return (real){value, (x.error == 0 ? 0 : x.error * slope) + 2 * SS_UNIT * fabs(value)};
}

#define HAS_LIBRARY
#define KNOWN_PI ((real){0x1.921fb54442d18p+1, 0x1.2p-53})
#define KNOWN_LN2 ((real){0x1.62e42fefa39efp-1, 0x1p-55})
#define TIER ss_doubles
#include "machine.h"
