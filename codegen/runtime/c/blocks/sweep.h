/* The least of the buckling loads in any number of half-waves. See symstat.reference.blocks.sweep. */

static void block_sweep(machine *m, void **kept, const int32_t *options, const int32_t *operands, real *results) {
    (void)kept, (void)options;
    set_variable(m, operands[0], exactly(1), 0);
    set_variable(m, operands[1], middle(value(m, operands[2])), 0);
    real best = value(m, operands[4]);
    const double last = approximately(value(m, operands[3]));
    for (int pass = 0; pass < 2; pass++)
        for (int waves = 2, stride = 2;; waves = pass ? waves + 1 : stride) {
            const int is_tried = pass && waves == stride;
            if (waves == stride) stride += stride / 4 + 1;
            if (waves > last || !is_finite(best)) return;
            set_variable(m, operands[0], exactly(waves), 0);
            set_variable(m, operands[1], middle(add(middle(best), times_two_to(error_of(best), 1))), 0);
            if (is_zero(value(m, operands[6]))) break;
            if (is_tried || is_zero(value(m, operands[5]))) continue;
            const real found = value(m, operands[4]), gain = sub(best, found);
            if (!is_finite(found)) return;
            best = may_be_zero(gain) ? widened(found, sub(best, middle(found))) : sign_of(gain) > 0 ? found : best;
        }
    results[0] = best;
}
