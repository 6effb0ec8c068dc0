/* Regroups a sum of waves Re(c exp(r (x - origin))) for doubles. See symstat.calculus.bvp.stable.
 *
 * Options: the numbers of waves and of clusters. Operands: the series' origin, the piece's length,
 * how far x may lie before the origin, then for each wave c, r, its origin and whether it is slow. Results: used, left out, and the
 * series; for each wave alone, real, c, r; for each cluster used, left out, r, origin, polynomial. */

typedef struct { complex_ball c, r; real origin; int taken; } wave;

static complex_ball waves_moved(machine *m, const wave *w, real origin) {
    return complex_mul(w->c, complex_exponential(&m->constants, complex_scaled(w->r, sub(origin, w->origin))));
}

/* Adds the first terms of c exp(r t), and a bound on the others for |t| <= reach, where |r| reach <= 2. */
static void waves_expand(complex_ball c, complex_ball r, real reach, int terms, real *re, real *im, real *left_out) {
    real power = exactly(2);
    for (int n = 0; n < terms; n++) {
        re[n] = add(re[n], c.re);
        if (im) im[n] = add(im[n], c.im);
        c = complex_mul(c, (complex_ball){divide_whole(r.re, n + 1), divide_whole(r.im, n + 1)});
        power = mul(power, reach);
    }
    *left_out = add(*left_out, mul(power, add(absolute(c.re), absolute(c.im))));
}

static double waves_distance(complex_ball a, complex_ball b) {
    const complex_ball gap = complex_sub(a, b);
    return hypot(approximately(gap.re), approximately(gap.im));
}

/* Returns whether waves near the first one made a cluster. */
static int waves_cluster(machine *m, wave *first, const wave *end, real length, real *results) {
    /* Beyond its reach the wave has decayed, and so has the error of the polynomial. */
    const double reach = fmin(approximately(length), 40 / fabs(approximately(first->r.re)));
    int members = 0;
    for (wave *w = first + 1; w < end; w++) {
        const double gap = waves_distance(w->r, first->r);
        const int same_end = may_be_zero(sub(w->origin, first->origin)) || reach == approximately(length);
        if (w->taken || !same_end || !(gap * reach <= 0.1)) continue;
        /* A conjugate twin has the same exponent: it simply joins the first. */
        if (gap * reach < 1e-25 && may_be_zero(sub(w->r.re, first->r.re)) && may_be_zero(sub(w->r.im, first->r.im))) {
            const complex_ball c = waves_moved(m, w, first->origin);
            const complex_ball slip = complex_mul(c, complex_scaled(complex_sub(w->r, first->r), exactly(2 * reach)));
            first->c = complex_widened(complex_add(first->c, c), slip), w->taken = 1;
        } else if (results) {
            waves_expand(waves_moved(m, w, first->origin), complex_sub(w->r, first->r), exactly(reach), SS_WAVE_CLUSTER_TERMS,
                         results + 5, results + 5 + SS_WAVE_CLUSTER_TERMS, results + 1);
            members++, w->taken = 1;
        }
    }
    if (!members) return 0;
    results[0] = exactly(1), results[2] = first->r.re, results[3] = first->r.im, results[4] = first->origin;
    results[5] = add(results[5], first->c.re), results[5 + SS_WAVE_CLUSTER_TERMS] = add(results[5 + SS_WAVE_CLUSTER_TERMS], first->c.im);
    return first->taken = 1;
}

/* Leaves out the waves that no double would notice beside the largest, anywhere from `start` to `end`. */
static void waves_drop(machine *m, wave *waves, int count, real start, real end, real *left_out) {
    double largest = -INFINITY;
    for (const wave *w = waves; w < waves + count; w++)
        if (!w->taken) largest = fmax(largest, fmax(log2_size(w->c.re), log2_size(w->c.im)));
    for (wave *w = waves; w < waves + count; w++) {
        const real amplitude = add(absolute(w->c.re), absolute(w->c.im));
        if (w->taken || !(log2_size(amplitude) < largest - 60)) continue;
        const real peak = mul(w->r.re, sub(sign_of(w->r.re) > 0 ? end : start, w->origin));
        const real bound = mul(amplitude, exponential(&m->constants, peak));
        if (fmax(log2_size(bound), log2_error(bound)) < largest - 60 && is_finite(bound))
            *left_out = add(*left_out, bound), w->taken = 1;
    }
}

static void block_waves(machine *m, void **kept, const int32_t *options, const int32_t *operands, real *results) {
    const int count = options[0], width = 5 + 2 * SS_WAVE_CLUSTER_TERMS;
    const real origin = value(m, operands[0]), length = value(m, operands[1]);
    real *single = results + 2 + SS_WAVE_SERIES_TERMS, *cluster = single + 6 * count, *end = cluster + options[1] * width;
    wave *waves = malloc(count * sizeof *waves);
    int finite = 1;
    (void)kept;
    if (!waves) return (void)stop(m, SS_EXHAUSTED);
    for (int k = 0; k < count; k++) {
        real given[6];
        for (int j = 0; j < 6; j++) finite &= is_finite(given[j] = value(m, operands[3 + 6 * k + j]));
        waves[k] = (wave){{given[0], given[1]}, {given[2], given[3]}, given[4], sign_of(given[5]) ? -1 : 0};
        if (sign_of(given[3]) < 0) waves[k].c.im = neg(given[1]), waves[k].r.im = neg(given[3]);
        if (is_zero(given[0]) && is_zero(given[1])) waves[k].taken = 1;
    }
    for (real *r = results; finite && r < end; r++) *r = exactly(0);
    if (finite) waves_drop(m, waves, count, sub(origin, value(m, operands[2])), add(origin, length), results + 1);
    for (wave *w = waves; finite && w < waves + count; w++)
        if (w->taken < 0) {
            results[0] = exactly(1);
            waves_expand(waves_moved(m, w, origin), w->r, length, SS_WAVE_SERIES_TERMS, results + 2, NULL, results + 1);
        }
    for (wave *w = waves; finite && w < waves + count; w++, single += 6) {
        if (w->taken) continue;
        if (waves_cluster(m, w, waves + count, length, cluster < end ? cluster : NULL)) { cluster += width; continue; }
        const int is_real = may_be_zero(w->r.im) && log2_error(w->r.im) + log2_size(length) < -8;
        if (is_real) w->c.re = widened(w->c.re, mul(add(absolute(w->c.re), absolute(w->c.im)), mul(w->r.im, length)));
        single[0] = exactly(1), single[1] = exactly(is_real);
        single[2] = w->c.re, single[3] = w->c.im, single[4] = w->r.re, single[5] = w->r.im;
    }
    free(waves);
}
