/* exp, without branches or tables, for any loop to inline and vectorise. */
#ifndef SYMSTAT_EXPONENTIAL_H
#define SYMSTAT_EXPONENTIAL_H

#include "symstat.h"

#define UNROLLED _Pragma("GCC unroll 32")
/* Adding this rounds to a whole number, and leaves that number in the low bits. */
#define ROUNDER 0x1.8p52
#define LN2_HIGH 0x1.62e42feep-1
#define LN2_LOW 0x1.a39ef35793c76p-33

static const double INVERSE_FACTORIAL[] = {
    1., 1., 1. / 2, 1. / 6, 1. / 24, 1. / 120, 1. / 720, 1. / 5040, 1. / 40320, 1. / 362880, 1. / 3628800,
    1. / 39916800, 1. / 479001600, 1. / 6227020800, 1. / 87178291200, 1. / 1307674368000,
    1. / 20922789888000,
};

SS_INLINE uint64_t to_bits(double x) { uint64_t bits; memcpy(&bits, &x, 8); return bits; }
SS_INLINE double from_bits(uint64_t bits) { double x; memcpy(&x, &bits, 8); return x; }

/* exp(x) = power (1 + result). Below `least` the power is 0, which keeps slow denormals out. */
SS_INLINE double reduced_expm1(double x, const double least, double *power) {
    /* Masks, as the compiler turns selections into twice as many. All bits set are a NaN. */
    const uint64_t kept = x < least ? 0 : UINT64_MAX, invalid = x <= 709 ? 0 : UINT64_MAX;
    double clamped = from_bits(to_bits(x) & kept);
    double shifted = clamped * 1.4426950408889634 + ROUNDER, k = shifted - ROUNDER;
    double r = clamped - k * LN2_HIGH - k * LN2_LOW, square = r * r;
    double even = INVERSE_FACTORIAL[12], odd = INVERSE_FACTORIAL[13];
    UNROLLED for (int n = 10; n >= 2; n -= 2) {
        even = even * square + INVERSE_FACTORIAL[n];
        odd = odd * square + INVERSE_FACTORIAL[n + 1];
    }
    *power = from_bits(((to_bits(shifted) + 1023) << 52 & kept) | invalid);
    return r + square * (even + r * odd);
}

SS_INLINE double ss_exp_of(double x) {
    double power, rest = reduced_expm1(x, -600, &power);
    return power + power * rest;
}

#endif
