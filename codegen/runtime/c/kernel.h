/* What kernels call: inline helpers, and elementary functions of a whole block of points.
 * A function gives NaN outside the range where it is accurate, which sends the point to the interpreter. */
#ifndef SYMSTAT_KERNEL_H
#define SYMSTAT_KERNEL_H

#include "exponential.h"

SS_INLINE double ss_pick(double condition, double then, double otherwise) {
    return condition != 0 ? then : otherwise;
}
SS_INLINE double ss_at_least(double value) { return value >= 0 ? 1.0 : 0.0; }
SS_INLINE double ss_above(double value) { return value > 0 ? 1.0 : 0.0; }
SS_INLINE double ss_is_zero(double value) { return value == 0 ? 1.0 : 0.0; }
SS_INLINE double ss_snap(double gap, double extent) {
    return fabs(gap) <= SS_ROUNDING * fabs(extent) ? 0.0 : gap;
}
/* Infinite unless a <= b: added to a size, it rejects the point. */
SS_INLINE double ss_unless_within(double a, double b) { return a <= b ? 0.0 : INFINITY; }
/* Infinite if rounding leaves the value's sign open. */
SS_INLINE double ss_unless_signed(double value, double size) {
    return ss_unless_within(64 * SS_UNIT * size, fabs(value));
}

void ss_exp(int count, const double *restrict x, double *restrict value);
/* The same for the waves of a field. It gives 0 early, so that several can be multiplied without underflow. */
void ss_fading(int count, const double *restrict x, double *restrict value);
void ss_expm1(int count, const double *restrict x, double *restrict value);
void ss_log(int count, const double *restrict x, double *restrict value);
void ss_sincos(int count, const double *restrict x, double *restrict sine, double *restrict cosine);
void ss_atan2(int count, const double *restrict y, const double *restrict x, double *restrict value);
/* Li_s(exp(pi (-d + i t))). The table holds s, then SS_FAR_TERMS of k^-s, then SS_NEAR_TERMS of
 * zeta(-1 - 2j)/(s + 1 + 2j)!, then 1/(s - 1)!, then the coefficients of mu^0 to mu^s. */
void ss_polylog(int count, const double *table, const double *restrict d, const double *restrict t,
                double *restrict re, double *restrict im, double *restrict size);

#endif
