/* Eigenvalues and eigenvectors of a symmetric matrix of balls. See symstat.reference.symmetric. */
#ifndef SYMSTAT_SYMMETRIC_H
#define SYMSTAT_SYMMETRIC_H

static void symmetric_turn(real *a, real *b, real cosine, real sine) {
    const real first = middle(sub(mul(cosine, *a), mul(sine, *b)));
    *b = middle(add(mul(sine, *a), mul(cosine, *b))), *a = first;
}

/* Turns rows and columns p and p + 1 so that (x, y) would lose its y. Outside `first` to `last` they are zero. */
static void symmetric_rotate(int n, real *s, real *q, int p, real x, real y, int first, int last) {
    if (is_zero(y)) return;
    const real size = middle(add(absolute(x), absolute(y))); /* or the squares might underflow */
    x = middle(divide(x, size)), y = middle(divide(y, size));
    const real radius = square_root(add(mul(x, x), mul(y, y)));
    const real cosine = middle(divide(x, radius)), sine = middle(divide(neg(y), radius));
    real *upper = s + p * n, *lower = upper + n;
    for (int k = 0; k < n; k++) symmetric_turn(q + p * n + k, q + (p + 1) * n + k, cosine, sine);
    for (int k = first; k <= last; k++) symmetric_turn(upper + k, lower + k, cosine, sine);
    symmetric_turn(upper + p, upper + p + 1, cosine, sine), symmetric_turn(lower + p, lower + p + 1, cosine, sine);
    for (int k = first; k <= last; k++) s[k * n + p] = upper[k], s[k * n + p + 1] = lower[k];
}

/* One QR step with Wilkinson's shift, on a tridiagonal block. */
static void symmetric_step(int n, real *s, real *q, int first, int last) {
    const real beside = s[last * n + last - 1], corner = s[last * n + last];
    const real half = middle(divide(sub(s[(last - 1) * (n + 1)], corner), times_two_to(beside, 1)));
    const real root = square_root(add(exactly(1), mul(half, half)));
    const real shift = sub(corner, divide(beside, sign_of(half) < 0 ? sub(half, root) : add(half, root)));
    symmetric_rotate(n, s, q, first, middle(sub(s[first * (n + 1)], shift)), s[(first + 1) * n + first], first,
                     first + 2 < last ? first + 2 : last);
    for (int p = first + 1; p < last; p++) {
        symmetric_rotate(n, s, q, p, s[p * n + p - 1], s[(p + 1) * n + p - 1], p - 1, p + 2 < last ? p + 2 : last);
        s[(p + 1) * n + p - 1] = s[(p - 1) * n + p + 1] = exactly(0);
    }
}

/* On the midpoints: Givens's reduction, then QR steps. The rows of `q` become the vectors. */
static void symmetric_estimate(int n, real *s, real *q) {
    double size = -INFINITY;
    for (int i = 0; i < n * n; i++) s[i] = middle(s[i]), q[i] = exactly(i % (n + 1) == 0), size = fmax(size, log2_size(s[i]));
    const int noise = (int)fmax(size, -1e6) - precision() - 2;
    for (int j = 0; j < n - 2; j++)
        for (int p = n - 2; p > j; p--) {
            symmetric_rotate(n, s, q, p, s[p * n + j], s[(p + 1) * n + j], j, n - 1);
            s[(p + 1) * n + j] = s[j * n + p + 1] = exactly(0);
        }
    for (int last = n - 1, steps = 0; last > 0 && steps < 30 * n;) {
        int first = last;
        while (first > 0 && !is_below(s[first * n + first - 1], noise)) first--;
        if (first == last) last--;
        else symmetric_step(n, s, q, first, last), steps++;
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
