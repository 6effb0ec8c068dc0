/* An integral by the tanh-sinh rule. See symstat.reference.blocks.quadrature. */

static void block_quadrature(machine *m, void **kept, const int32_t *options, const int32_t *operands,
                             real *results) {
    const real start = value(m, operands[2]), end = value(m, operands[3]), width = sub(end, start);
    const real one = exactly(1), half_pi = times_two_to(constants_of(&m->constants)->pi, -1);
    const int bits = (int)fmin(m->attempt.bits + 8, precision() - 12);
    const double reach = asinh((bits + 12) * 0.2206356001526516);
    real total = exactly(0), size = total, estimate = total, error = total;
    (void)kept, (void)options;
    for (int level = 0; level <= 11 && !is_zero(width); level++) {
        for (int k = level > 0; k <= ldexp(reach, level); k += level ? 2 : 1) {
            const real grown = exponential(&m->constants, exactly(ldexp(k, -level))), shrunk = divide(one, grown);
            const real share = divide(one, add(one, exponential(&m->constants, mul(half_pi, sub(grown, shrunk)))));
            const real inset = mul(share, width);
            const real weight = mul(mul(half_pi, add(grown, shrunk)), mul(inset, sub(one, share)));
            for (int side = 0; side < (k ? 2 : 1); side++) {
                set_variable(m, operands[0], side ? sub(end, inset) : add(start, inset), 0);
                const real term = mul(weight, value(m, operands[1]));
                total = add(total, term), size = add(size, absolute(term));
            }
            if (m->stopped || !is_finite(total)) return;
        }
        const real finer = times_two_to(total, -level), change = absolute(sub(middle(finer), middle(estimate)));
        const real allowed = times_two_to(size, -level - bits);
        estimate = finer, error = add(change, allowed);
        if (level >= 4 && sign_of(sub(change, add(allowed, error_of(finer)))) <= 0) break;
    }
    results[0] = widened(estimate, error);
}
