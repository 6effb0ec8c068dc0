/* All roots of a polynomial, by Weierstrass's iteration. See symstat.reference.blocks.roots. */

#define ROOTS_MAX_DEGREE 32

static double roots_size(complex_ball z) { return fmax(log2_size(z.re), log2_size(z.im)); }

static complex_ball roots_correction(int n, const complex_ball *c, const complex_ball *z, int i) {
    complex_ball sum = c[n], product = sum;
    for (int k = n - 1; k >= 0; k--) {
        sum = complex_add(complex_mul(sum, z[i]), c[k]);
        if (k != i) product = complex_mul(product, complex_sub(z[i], z[k]));
    }
    return complex_divide(sum, product);
}

/* On circles whose radii are the slopes of the Newton polygon, and off the real axis. */
static void roots_start(int n, const complex_ball *c, complex_ball *z) {
    for (int low = 0, high; low < n; low = high) {
        double slope = -INFINITY;
        high = n;
        for (int k = low + 1; k <= n; k++) {
            const double rise = (roots_size(c[k]) - fmax(roots_size(c[low]), roots_size(c[k]) - 400.0 * (k - low))) / (k - low);
            if (rise >= slope) slope = rise, high = k;
        }
        for (int k = low; k < high; k++) {
            const double angle = 6.283185307179586 * (k - low) / (high - low) + 0.7 + low;
            const complex_ball turn = {exactly(cos(angle)), exactly(sin(angle))};
            z[k] = complex_scaled(turn, times_two_to(exactly(1), (int64_t)round(-slope)));
        }
    }
}

static int roots_precedes(complex_ball a, complex_ball b, int by_size) {
    if (by_size) return hypot(approximately(a.re), approximately(a.im)) < hypot(approximately(b.re), approximately(b.im));
    const complex_ball gap = complex_sub(a, b);
    return sign_of(may_be_zero(gap.re) ? gap.im : gap.re) < 0;
}

static void block_roots(machine *m, void **kept, const int32_t *options, const int32_t *operands, real *results) {
    const int n = options[0];
    complex_ball c[ROOTS_MAX_DEGREE + 1], z[ROOTS_MAX_DEGREE], found[ROOTS_MAX_DEGREE];
    (void)kept;
    if (n > ROOTS_MAX_DEGREE) return;
    for (int k = 0; k <= n; k++) {
        c[k].re = value(m, operands[k]), c[k].im = options[1] ? value(m, operands[n + 1 + k]) : exactly(0);
        if (!is_finite(c[k].re) || !is_finite(c[k].im)) return;
    }
    if (may_be_zero(c[n].re) && may_be_zero(c[n].im)) return;
    roots_start(n, c, z);
    for (int round = 0, moving = 1; moving && round < 2 * precision() + 100; round++) {
        moving = 0;
        for (int i = 0; i < n; i++) {
            const complex_ball step = roots_correction(n, c, z, i);
            if (!is_finite(step.re) || !is_finite(step.im)) return;
            const double size = roots_size(step);
            moving |= size > fmax(log2_error(step.re), log2_error(step.im)) &&
                      size > roots_size(z[i]) - precision() + 4;
            z[i] = complex_sub(z[i], step), z[i] = (complex_ball){middle(z[i].re), middle(z[i].im)};
        }
    }
    for (int i = 0; i < n; i++) {
        const complex_ball root = complex_widened(z[i], complex_scaled(roots_correction(n, c, z, i), exactly(n)));
        int place = i;
        for (int k = 0; k < i; k++)
            if (may_be_zero(sub(root.re, found[k].re)) && may_be_zero(sub(root.im, found[k].im))) return;
        for (; place > 0 && roots_precedes(root, found[place - 1], options[1]); place--) found[place] = found[place - 1];
        found[place] = root;
    }
    for (int i = 0; i < n; i++) results[2 * i] = found[i].re, results[2 * i + 1] = found[i].im;
}
