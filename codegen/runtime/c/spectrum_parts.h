/* Reads the options and operands of the block "spectrum". See symstat.structures.common.spectrum. */

/* A piece or a spring: its motions one after another, and the factors that go with them. */
typedef struct { int m, motions; const int32_t *layout, *operands, *factors, *next_layout, *next_operands; } spectrum_part;

/* The part after another, which for the first is ignored. A spring has m = 0. */
static inline spectrum_part spectrum_next(const int32_t *options, const int32_t *all, int number, spectrum_part before) {
    const int32_t *layout = number ? before.next_layout : options + 4, *operands = number ? before.next_operands : all + 3;
    const int m = number < options[2] ? *layout++ : 0;
    spectrum_part part = {m, m ? 2 * m : 1, layout, operands, operands + (m ? 2 + 4 * m * m : 1), layout, NULL};
    part.next_operands = part.factors;
    for (int k = 0; k < part.motions; k++) part.next_operands += *part.next_layout, part.next_layout += 1 + *part.next_layout;
    return part;
}
