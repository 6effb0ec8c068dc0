/* One row of a table. See symstat.reference.blocks.pick. */

static void block_pick(machine *m, void **kept, const int32_t *options, const int32_t *operands, real *results) {
    const int32_t *row = operands + 1 + ((int)approximately(value(m, operands[0])) - 1) * options[0];
    (void)kept;
    for (int j = 0; j < options[0] && !m->stopped; j++) results[j] = value(m, row[j]);
}
