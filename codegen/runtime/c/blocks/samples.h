/* A function of bound variables at several places. See symstat.reference.blocks.samples. */

static void block_samples(machine *m, void **kept, const int32_t *options, const int32_t *operands, real *results) {
    const int count = options[0];
    (void)kept;
    for (int k = 0; k < options[1]; k++) {
        for (int i = 0; i < count; i++) set_variable(m, operands[i], value(m, operands[(k + 1) * count + 1 + i]), 0);
        results[k] = value(m, operands[count]);
    }
}
