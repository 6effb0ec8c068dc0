/* Li_s(exp(pi (-d + i t))) for s >= 2. See symstat.reference.blocks.polylog. */

#define POLYLOG_MAX_ORDER 200

static int polylog_zeta_count(void) { return precision() * 5 / 4 + POLYLOG_MAX_ORDER; }

/* zeta(s) for all s from 2, by the alternating series of P. Borwein (2000). */
static real *polylog_zetas(void) {
    const int count = polylog_zeta_count(), n = precision() * 2 / 5 + 2;
    real *zetas = malloc((count + n + 1) * sizeof *zetas);
    if (!zetas) return NULL;
    real *weights = zetas + count, term = exactly(1);
    weights[0] = term;
    for (int64_t i = 1; i <= n; i++) {
        term = divide_whole(mul(term, exactly(2.0 * (n + i - 1) * (n - i + 1))), i * (2 * i - 1));
        weights[i] = add(weights[i - 1], term);
    }
    for (int k = 0; k < n; k++)
        weights[k] = divide_whole(sub(exactly(1), divide(weights[k], weights[n])), k % 2 ? -k - 1 : k + 1);
    const real left_out = times_two_to(exactly(1), 1 - precision());
    for (int s = 2, live = n; s < count; s++) {
        real sum = exactly(0);
        while (live > 1 && is_below(weights[live - 1], -precision() - 8)) live--;
        for (int k = live - 1; k >= 0; k--) sum = add(sum, weights[k] = divide_whole(weights[k], k + 1));
        zetas[s] = divide(widened(sum, left_out), sub(exactly(1), times_two_to(exactly(1), 1 - s)));
    }
    return zetas;
}

static int polylog_is_below(complex_ball a, int exponent) {
    return is_below(a.re, exponent) && is_below(a.im, exponent);
}

static complex_ball polylog_far(machine *m, int s, complex_ball mu) {
    const complex_ball z = complex_exponential(&m->constants, mu);
    complex_ball power = z, term = z, sum = z;
    for (int k = 2; !polylog_is_below(term, -precision()); k++) {
        real divisor = exactly(k);
        for (int i = 1; i < s; i++) divisor = mul(divisor, exactly(k));
        power = complex_mul(power, z);
        term = complex_scaled(power, divide(exactly(1), divisor));
        sum = complex_add(sum, term);
    }
    return complex_widened(sum, complex_mul(term, complex_add(z, z)));
}

/* What stands in for zeta(1): the harmonic number of s - 1, less log(-mu). */
static complex_ball polylog_logarithm(machine *m, int s, complex_ball mu) {
    real harmonic = exactly(0);
    for (int k = 1; k < s; k++) harmonic = add(harmonic, divide_whole(exactly(1), k));
    const real size = logarithm(&m->constants, add(mul(mu.re, mu.re), mul(mu.im, mu.im)));
    return (complex_ball){sub(harmonic, times_two_to(size, -1)), neg(angle_of(&m->constants, neg(mu.im), neg(mu.re)))};
}

static complex_ball polylog_near(machine *m, const real *zetas, int s, complex_ball mu) {
    complex_ball power = {exactly(1), exactly(0)}, sum = {zetas[s], exactly(0)};
    if (may_be_zero(mu.re) && may_be_zero(mu.im)) { /* Li_s moves by less than 8 sqrt|mu| */
        const real reach = times_two_to(square_root(widened(mu.re, mu.im)), 3);
        return complex_widened(sum, (complex_ball){reach, exactly(0)});
    }
    for (int k = 1; k <= s; k++) {
        power = complex_scaled(complex_mul(power, mu), divide_whole(exactly(1), k));
        sum = complex_add(sum, k == s - 1 ? complex_mul(power, polylog_logarithm(m, s, mu))
                                          : complex_scaled(power, k == s ? exactly(-0.5) : zetas[s - k]));
    }
    /* zeta(1 - 2j) = 2 (-1)^j (2j - 1)! zeta(2j) / (2 pi)^2j, and the terms fall by a third at least. */
    const real turn = times_two_to(constants_of(&m->constants)->pi, 1);
    const real inverse = divide(exactly(-1), mul(turn, turn));
    const complex_ball ratio = complex_scaled(complex_mul(mu, mu), inverse);
    power = complex_scaled(complex_mul(power, mu), divide_whole(times_two_to(inverse, 1), s + 1));
    for (int64_t n = 2; n < polylog_zeta_count() && !polylog_is_below(power, -precision() - 2); n += 2) {
        sum = complex_add(sum, complex_scaled(power, zetas[n]));
        power = complex_scaled(complex_mul(power, ratio), divide_whole(exactly(n * (n + 1.0)), (s + n) * (s + n + 1)));
    }
    return complex_widened(sum, complex_scaled(power, exactly(3)));
}

static void block_polylog(machine *m, void **kept, const int32_t *options, const int32_t *operands,
                          real *results) {
    const real d = value(m, operands[0]), t = value(m, operands[1]), pi = constants_of(&m->constants)->pi;
    if (!(log2_error(d) < -8 && log2_error(t) < -8) || approximately(d) < -0.01) return;
    if (options[0] >= POLYLOG_MAX_ORDER) return;
    if (!*kept && !(*kept = polylog_zetas())) return (void)stop(m, SS_EXHAUSTED);
    const real wrapped = sub(t, times_two_to(nearest_whole(times_two_to(t, -1)), 1));
    const complex_ball mu = {neg(mul(pi, d)), mul(pi, wrapped)};
    const complex_ball sum = approximately(d) > 0.5 ? polylog_far(m, options[0], mu) : polylog_near(m, *kept, options[0], mu);
    results[0] = sum.re, results[1] = sum.im;
}
