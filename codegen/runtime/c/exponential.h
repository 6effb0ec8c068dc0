/* exp, without branches or tables, for any loop to inline and vectorise. */
#ifndef SYMSTAT_EXPONENTIAL_H
#define SYMSTAT_EXPONENTIAL_H

#include "symstat.h"

#define UNROLLED _Pragma("GCC unroll 32")
/* Adding this rounds to a whole number, and leaves that number in the low bits. */
#define ROUNDER 0x1.8p52
#define LN2_HIGH 0x1.62e42feep-1
#define LN2_LOW 0x1.a39ef35793c76p-33

SS_INLINE uint64_t to_bits(double x) { uint64_t bits; memcpy(&bits, &x, 8); return bits; }
SS_INLINE double from_bits(uint64_t bits) { double x; memcpy(&x, &bits, 8); return x; }

/* exp(x) = 2^k (1 + result). `exponent` gets k, placed as in a double. */
SS_INLINE double reduced_expm1(double x, uint64_t *exponent) {
    /* Chebyshev's interpolant of (exp(r) - 1 - r)/r^2 for |r| <= log(2)/2. The result is within 5e-17 of its size. */
    static const double C[] = {
        0.5000000000000001, 0.16666666666666669, 0.041666666666624164, 0.008333333333330065, 0.0013888888917196719,
        0.00019841269863040545, 2.4801521322368692e-05, 2.7557268480310024e-06, 2.7620075879983367e-07,
        2.5100375832561234e-08,
    };
    const double shifted = x * 1.4426950408889634 + ROUNDER, k = shifted - ROUNDER;
    const double r = x - k * LN2_HIGH - k * LN2_LOW, r2 = r * r, r4 = r2 * r2;
    /* Estrin's scheme: with Horner's, each step would wait for the last. */
    const double low = (C[0] + r * C[1]) + r2 * (C[2] + r * C[3]), middle = (C[4] + r * C[5]) + r2 * (C[6] + r * C[7]);
    *exponent = to_bits(shifted) << 52;
    return r + r2 * (low + r4 * (middle + r4 * (C[8] + r * C[9])));
}

/* Masks, as the compiler turns selections into twice as many. All bits set are a NaN. */
SS_INLINE uint64_t all_if(int condition) { return condition ? UINT64_MAX : 0; }

/* Below `least` it is 0, which keeps slow denormals out. */
SS_INLINE double exp_from(double x, const double least) {
    uint64_t exponent;
    const double near_one = 1 + reduced_expm1(x, &exponent);
    return from_bits(((to_bits(near_one) + exponent) & ~all_if(x < least)) | all_if(!(x <= 709)));
}

SS_INLINE double ss_exp_of(double x) { return exp_from(x, -600); }

#endif
