"""Every threshold of the judge, with its reason.

`python -m benchmarks.audits.simulated` shows what a change does to the judge's error rates.
"""

import math

MIN_SIZES = 3  # a line through fewer points has no interval
TINY_SIZE = (
    256  # below this, a gentle rise to a limit looks just like a log factor on a small part of the cost
)

# Slopes. They are in log factors for counts, and in powers of n for the meters that cannot see a log factor.
MARGIN = 0.5  # halfway to the next whole one
SLIGHT = (
    MARGIN / 2
)  # nearer to none than to the margin: a ratio with a smaller slope or power of log n is level
RISING = 0.05  # a smaller slope is not worth fitting a curve to

INTERVAL_RISK = 0.05  # the chance that a slope's interval misses the true slope
CURVE_RISK = 0.01  # the chance that the F test rejects the true curve; it is smaller, since that refutes

# A ratio that rises this much is beyond what caches, other jobs or lower-order terms bring about. Caches
# alone come close, at sizes up to a million.
SURGE = 16
# A cost that stands out by this factor is worth a closer look: time or bytes that outgrow the steps, a jump
# beside the other steps of a series, or a recipe beside random input.
STANDS_OUT = 3

LEAST_JUMP = math.log(1.2)  # a smaller step changes no verdict
JUMP_OVER_NOISE = 4  # standard errors; noise alone seldom makes so large a step among a dozen sizes

JUDGED_SHARE = 0.002  # a line with less of the cost at the largest size is too noisy to judge
# With this share of the cost, lines that could not be judged leave a doubt: one that runs only at the last
# two sizes, or the small ones between them.
DOUBTFUL_SHARE = 0.01
MAIN_LINES = 5  # so many are shown, and may make a bound tight; among more, one would keep pace by chance

# A growth steeper than this power of n may be exponential. Polynomials of a higher degree are rare.
STEEPEST_USUAL_POWER = 3
