"""Bounds on input, far above real use. Past one, the input is refused at once."""

FILE_BYTES = 16 * 2**20
DATA_NESTING = 32
EXPRESSION_LENGTH = 10_000
EXPRESSION_NESTING = 50
# Operations in all the expressions of one case; root() and sum() multiply them.
EVALUATION_STEPS = 500_000
DECIMAL_EXPONENT = 300
NODES = 50_000
MEMBERS = 100_000
MODE = 200
# Of a taper or a load along a member.
DEGREE = 20
# The multipliers of one plastic analysis.
STEPS = 1000
# Of one file, those that are shown.
MISTAKES = 50
