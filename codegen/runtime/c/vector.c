/* Elementary functions without branches or tables, so that the compiler vectorises them. */
#include "kernel.h"

#define PI 3.14159265358979323846

static const double INVERSE_FACTORIAL[] = {
    1., 1., 1. / 2, 1. / 6, 1. / 24, 1. / 120, 1. / 720, 1. / 5040, 1. / 40320, 1. / 362880, 1. / 3628800,
    1. / 39916800, 1. / 479001600, 1. / 6227020800, 1. / 87178291200, 1. / 1307674368000,
    1. / 20922789888000,
};

/* The sum of square^n/(2n + 1) for n = 1 to `terms`, divided by the square. */
SS_INLINE double odd_series(double square, const int terms) {
    double sum = 0;
    UNROLLED for (int n = terms; n >= 1; n--) sum = sum * square + 1.0 / (2 * n + 1);
    return sum;
}

SS_INLINE double log_of(double x) {
    uint64_t biased = (to_bits(x) + (to_bits(1.0) - to_bits(0.7071067811865476))) >> 52;
    double k = from_bits(to_bits(0x1p52) | biased) - (0x1p52 + 1023);
    double m = from_bits(to_bits(x) - ((biased - 1023) << 52));
    double s = (m - 1) / (m + 1), square = s * s;
    double result = k * LN2_HIGH + (2 * s + (2 * s * square * odd_series(square, 10) + k * LN2_LOW));
    return x >= 0x1p-1000 && x <= 0x1p1000 ? result : NAN;
}

SS_INLINE void sincos_of(double x, double *sine, double *cosine) {
    double shifted = x * 0.6366197723675814 + ROUNDER, k = shifted - ROUNDER;
    double r = x - k * 0x1.921fb544p0 - k * 0x1.0b4611a6p-34 - k * 0x1.3198a2e037073p-69;
    r = fabs(x) <= 1e6 ? r : NAN;
    double square = -r * r, s = 0, c = INVERSE_FACTORIAL[16];
    UNROLLED for (int n = 14; n >= 2; n -= 2) {
        s = s * square + INVERSE_FACTORIAL[n + 1];
        c = c * square + INVERSE_FACTORIAL[n];
    }
    uint64_t s_bits = to_bits(r + r * square * s), c_bits = to_bits(1 + square * c);
    uint64_t quadrant = to_bits(shifted), swap = (s_bits ^ c_bits) & -(quadrant & 1);
    *sine = from_bits(s_bits ^ swap ^ (quadrant & 2) << 62);
    *cosine = from_bits(c_bits ^ swap ^ ((quadrant + 1) & 2) << 62);
}

SS_INLINE double atan2_of(double y, double x) {
    double ay = fabs(y), ax = fabs(x), small = ay < ax ? ay : ax, large = ay < ax ? ax : ay;
    double turned = small > 0.41421356237309503 * large ? 1.0 : 0.0;
    double t = (small - turned * large) / (large + turned * small), square = -t * t;
    double angle = turned * (PI / 4) + (t + t * square * odd_series(square, 19));
    angle = ay < ax ? angle : PI / 2 - angle;
    angle = x < 0 ? PI - angle : angle;
    return y < 0 ? -angle : angle;
}

/* Clang names only the clones of an exported function, so each one is a static with a wrapper. */
#define EXPORTED(name, parameters, arguments)         \
    static SS_DISPATCHED void name##_loop parameters; \
    void name parameters { name##_loop arguments; }   \
    static SS_DISPATCHED void name##_loop parameters

EXPORTED(ss_exp, (int count, const double *restrict x, double *restrict value), (count, x, value)) {
    for (int i = 0; i < count; i++) value[i] = ss_exp_of(x[i]);
}

EXPORTED(ss_fading, (int count, const double *restrict x, double *restrict value), (count, x, value)) {
    for (int i = 0; i < count; i++) value[i] = exp_from(x[i], -120);
}

EXPORTED(ss_expm1, (int count, const double *restrict x, double *restrict value), (count, x, value)) {
    for (int i = 0; i < count; i++) {
        uint64_t exponent;
        const double rest = reduced_expm1(x[i] < -600 ? -600 : x[i], &exponent);
        const double power = from_bits((to_bits(1.0) + exponent) | all_if(!(x[i] <= 709)));
        value[i] = (power - 1) + power * rest;
    }
}

EXPORTED(ss_log, (int count, const double *restrict x, double *restrict value), (count, x, value)) {
    for (int i = 0; i < count; i++) value[i] = log_of(x[i]);
}

EXPORTED(ss_sincos, (int count, const double *restrict x, double *restrict sine, double *restrict cosine),
         (count, x, sine, cosine)) {
    for (int i = 0; i < count; i++) sincos_of(x[i], sine + i, cosine + i);
}

EXPORTED(ss_atan2, (int count, const double *restrict y, const double *restrict x, double *restrict value),
         (count, y, x, value)) {
    for (int i = 0; i < count; i++) value[i] = atan2_of(y[i], x[i]);
}

/* So many points go through a polynomial together, in four chains, which hides the latency of each step. */
#define LANES 32

/* A real polynomial at complex points, by division with the quadratic that has this root. The arrays are
 * whole blocks, and are overwritten with the results. */
SS_INLINE void polynomial_at(const double *restrict c, const int terms, int count, double *restrict x, double *restrict y) {
    for (int i = count; i % LANES; i++) x[i] = y[i] = 0;
    for (int done = 0; done < count; done += LANES, x += LANES, y += LANES)
        for (int i = 0; i < LANES / 4; i++) {
            double twice[4], norm[4], b1[4], b2[4];
            UNROLLED for (int n = 0, j = i; n < 4; n++, j += LANES / 4)
                twice[n] = 2 * x[j], norm[n] = x[j] * x[j] + y[j] * y[j], b1[n] = b2[n] = 0;
            UNROLLED for (int k = terms - 1; k >= 1; k--)
                UNROLLED for (int n = 0; n < 4; n++) {
                    const double b0 = (c[k] - norm[n] * b2[n]) + twice[n] * b1[n];
                    b2[n] = b1[n], b1[n] = b0;
                }
            UNROLLED for (int n = 0, j = i; n < 4; n++, j += LANES / 4)
                x[j] = c[0] - norm[n] * b2[n] + x[j] * b1[n], y[j] *= b1[n];
        }
}

SS_INLINE double wrapped(double t) { return t - 2 * ((t * 0.5 + ROUNDER) - ROUNDER); }

SS_INLINE void polylog_near(int count, const double *restrict table, const double *restrict d,
                            const double *restrict t, double *restrict re, double *restrict im,
                            double *restrict size) {
    const int s = (int)table[0];
    const double *near = table + 1 + SS_FAR_TERMS, *head = near + SS_NEAR_TERMS + 1, weight = head[-1];
    double x[SS_BLOCK], y[SS_BLOCK];
    for (int i = 0; i < count; i++) {
        double a = x[i] = -PI * d[i], b = y[i] = PI * wrapped(t[i]);
        re[i] = a * a - b * b, im[i] = 2 * a * b;
    }
    polynomial_at(near, SS_NEAR_TERMS, count, re, im);
    for (int i = 0; i < count; i++) {
        double a = x[i], b = y[i], p = re[i], q = im[i];
        re[i] = p * a - q * b + head[s];
        im[i] = p * b + q * a;
        size[i] = 1.5 + 0.5 * (a * a + b * b);
    }
    for (int i = 0; i < count; i++) {
        /* Next to mu = 0 the logarithm is multiplied by next to nothing. */
        double a = x[i], b = y[i], p = re[i], q = im[i], away = 1e-150 - a;
        re[i] = p * a - q * b + head[s - 1] - weight * 0.5 * log_of(away * away + b * b);
        im[i] = p * b + q * a - weight * atan2_of(-b, away);
    }
    for (int k = s - 2; k >= 0; k--)
        for (int i = 0; i < count; i++) {
            double p = re[i], q = im[i];
            re[i] = p * x[i] - q * y[i] + head[k];
            im[i] = p * y[i] + q * x[i];
        }
}

EXPORTED(ss_polylog,
         (int count, const double *table, const double *restrict d, const double *restrict t,
          double *restrict re, double *restrict im, double *restrict size),
         (count, table, d, t, re, im, size)) {
    int64_t near = 0;
    for (int i = 0; i < count; i++) near += d[i] <= 0.5;
    if (near) polylog_near(count, table, d, t, re, im, size);
    if (near == count) return;
    double radii[SS_BLOCK], x[SS_BLOCK], y[SS_BLOCK], first[SS_BLOCK], second[SS_BLOCK];
    for (int i = 0; i < count; i++) radii[i] = ss_exp_of(-PI * d[i]);
    for (int i = 0; i < count; i++) {
        double sine, cosine;
        sincos_of(PI * t[i], &sine, &cosine);
        first[i] = x[i] = radii[i] * cosine, second[i] = y[i] = radii[i] * sine;
    }
    polynomial_at(table + 1, SS_FAR_TERMS, count, first, second);
    for (int i = 0; i < count; i++) {
        double radius = radii[i], a = x[i], b = y[i], p = first[i], q = second[i];
        re[i] = d[i] <= 0.5 ? re[i] : p * a - q * b;
        im[i] = d[i] <= 0.5 ? im[i] : p * b + q * a;
        size[i] = d[i] <= 0.5 ? size[i] : radius * (2 + PI * d[i]) + 1e-240;
    }
}
