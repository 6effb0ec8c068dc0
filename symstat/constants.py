"""The numbers that Python and C must agree on. The build writes each into constants.h, with the prefix SS_.

Generated packages carry a copy, so this imports nothing.
"""

#: The most coordinates that a kind may have. Their inputs come first, and so do their bits in a node's mask.
COORDINATES = 4
#: Inputs that went through a double count as equal within this share of the structure's size.
ROUNDING = 2.0**-50
#: The relative error of one operation in doubles.
UNIT = 2.0**-53
#: A result in doubles is good if the size of its terms is at most this many times its tolerance.
SIZE_PER_TOLERANCE = 1.5e15
#: The value of BITS in all that is computed for doubles.
DOUBLE_BITS = 58
MAX_TERMS = 1_000_000

#: Nudge j is 2^-smallness (1 + ((j + 1) (NUDGE_OFFSET + smallness) (j + 3) mod NUDGE_MODULUS)/64). So it differs
#: between nudges and between trials, and two trials of a limit come from two directions.
NUDGE_OFFSET = 37
NUDGE_MODULUS = 61

#: A search for an extreme gives up after so many intervals for each piece.
MAX_INTERVALS = 4000
#: The steps of the grid over an area, and the most summits that are climbed from it. A line has twice the steps.
SUMMIT_STEPS = 12
SUMMIT_RIVALS = 8
#: A share of the extent that is just clear of the rounding at a jump.
BEFORE_JUMP = 2.0**-46

#: Points in a block, which is what a kernel takes at a time.
BLOCK = 256
#: With fewer points than this for each set of parameters, hoisting costs more than it saves.
SHORT_RUN = 192
#: From so many points on, it pays to bound the sizes once for all of them.
LONG_RUN = 4096

#: Terms of the polylogarithm's two series in doubles: far from the unit circle, and near it.
FAR_TERMS = 20
NEAR_TERMS = 26
#: Terms of the power series of slow waves, and of the polynomial that stands for a cluster of waves.
WAVE_SERIES_TERMS = 25
WAVE_CLUSTER_TERMS = 10
