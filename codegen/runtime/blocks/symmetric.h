/* Eigenvalues and eigenvectors of a symmetric matrix of balls. See symstat.reference.symmetric. */
#ifndef SYMSTAT_SYMMETRIC_H
#define SYMSTAT_SYMMETRIC_H

static void symmetric_turn(real *a, real *b, real cosine, real sine) {
    const real first = middle(sub(mul(cosine, *a), mul(sine, *b)));
    *b = middle(add(mul(sine, *a), mul(cosine, *b))), *a = first;
}

/* Jacobi's method on the midpoints. The rows of `q` become the vectors. */
static void symmetric_estimate(int n, real *s, real *q) {
    double size = -INFINITY;
    for (int i = 0; i < n * n; i++) s[i] = middle(s[i]), q[i] = exactly(i % (n + 1) == 0), size = fmax(size, log2_size(s[i]));
    const real one = exactly(1);
    const int noise = (int)fmax(size, -1e6) - precision() - 2;
    for (int sweep = 0, turned = 1; turned && sweep < 60; sweep++) {
        turned = 0;
        for (int i = 0; i < n; i++)
            for (int j = i + 1; j < n; j++) {
                if (is_below(s[i * n + j], noise)) continue;
                const real half = middle(divide(sub(s[j * n + j], s[i * n + i]), times_two_to(s[i * n + j], 1)));
                const real tangent = middle(divide(exactly(sign_of(half) < 0 ? -1 : 1),
                                                   add(absolute(half), square_root(add(one, mul(half, half))))));
                const real cosine = middle(divide(one, square_root(add(one, mul(tangent, tangent)))));
                const real sine = middle(mul(tangent, cosine)), shift = mul(tangent, s[i * n + j]);
                for (int k = 0; k < n; k++) {
                    symmetric_turn(q + i * n + k, q + j * n + k, cosine, sine);
                    if (k == i || k == j) continue;
                    symmetric_turn(s + i * n + k, s + j * n + k, cosine, sine);
                    s[k * n + i] = s[i * n + k], s[k * n + j] = s[j * n + k];
                }
                s[i * n + i] = middle(sub(s[i * n + i], shift)), s[j * n + j] = middle(add(s[j * n + j], shift));
                s[i * n + j] = s[j * n + i] = exactly(0), turned = 1;
            }
    }
}

static real symmetric_dot(int n, const real *a, const real *b) {
    real sum = exactly(0);
    for (int k = 0; k < n; k++) sum = add(sum, mul(a[k], b[k]));
    return sum;
}

/* An upper bound of the size, as a plain number. */
static real symmetric_bound(real a) { return is_finite(a) ? middle(add(absolute(middle(a)), error_of(a))) : a; }

/* Rising `values`, and unit `vectors` by rows. `room` holds 2 n (n + 1) numbers. Returns 0 if undecided. */
static int symmetric_spectrum(int n, const real *matrix, real *values, real *vectors, real *room) {
    real *s = room, *q = s + n * n, *estimates = q + n * n, *residuals = estimates + n;
    real spread = exactly(0), skew = spread;
    for (int i = 0; i < n * n; i++)
        if (!is_finite(s[i] = matrix[i])) return 0;
    symmetric_estimate(n, s, q);
    for (int k = 0; k < n; k++) {
        estimates[k] = s[k * n + k], residuals[k] = exactly(0);
        /* Sums of sizes bound the norms, and cannot underflow as squares would. */
        for (int i = 0; i < n; i++) {
            const real left = sub(symmetric_dot(n, matrix + i * n, q + k * n), mul(estimates[k], q[k * n + i]));
            residuals[k] = add(residuals[k], symmetric_bound(left));
            skew = add(skew, symmetric_bound(sub(symmetric_dot(n, q + i * n, q + k * n), exactly(i == k))));
        }
        spread = add(spread, times_two_to(residuals[k], 1));
    }
    if (!is_finite(spread) || !is_finite(skew) || !is_below(skew, -2)) return 0;
    for (int k = 0; k < n; k++) {
        int place = 0;
        real error = skew;
        for (int j = 0; j < n; j++) {
            if (j == k) continue;
            const real difference = sub(estimates[k], estimates[j]), gap = sub(absolute(difference), spread);
            place += sign_of(difference) > 0 || (!sign_of(difference) && j < k);
            error = add(error, sign_of(gap) > 0 ? divide(times_two_to(residuals[k], 1), gap) : undecided());
        }
        values[place] = widened(estimates[k], spread);
        for (int i = 0; i < n; i++) vectors[place * n + i] = widened(q[k * n + i], error);
    }
    return 1;
}

#endif
