"""Every threshold of sampling and hunting, with its reason. Seconds are those of an idle machine."""

# Seeds.
MOST_SEEDS = 80  # for each size; the interval then narrows too slowly to repay more
SEED_FACTOR = 4  # the step between a few seeds and many: two doublings, which halve an interval
CONFIRMATIONS = 3  # rounds in a row that must refute a bound, since every round is a chance of a false alarm

# Minor workloads. A power is that of n by which a cost seems to outgrow the bound.
SCREENED_POWER = 0.25  # a screen passes below this: so few instances cannot tell a log factor from noise
SCREENED_SHARE = 0.1  # of the steps. On one instance a size, a smaller line is mostly noise
FOLLOWED_POWER = 0.75  # a steeper rise is no approach to a limit, and larger sizes would be very slow
LATER_SIZES = 2  # a gentler rise is judged again on so many of its last sizes, and as many larger ones

# Sizes. Below SMALL_SIZE a cost may still turn out to be factorial, so the sizes grow in small steps. From
# WIDE_SIZE on, the powers of two alone are enough sizes. Below AMPLE_SIZE, a ratio that rises may only be on
# its way to a limit, as where a sparse graph stops being complete.
SMALL_SIZE, WIDE_SIZE, AMPLE_SIZE = 2**6, 2**10, 2**12
LAST_SIZE = 2**20  # larger instances strain the memory, and show nothing new
WATCHED_SIZE = 2**17  # beyond this, the processor's caches alone make time outgrow the steps
SKETCHED_SIZE = 48  # the picture of an instance this large shows its shape, and each of its points
ENOUGH_SIZES = 5  # the fewest that show the shape of a curve
STEP_FACTOR = 6  # the next size may cost this many times the last, so that one step cannot spend the budget
NOTICEABLE_SECONDS = 2e-3  # a shorter reading is mostly the meter's overhead, and predicts nothing
OVER_OVERHEAD = 8  # a cost below this multiple of a call's fixed cost says more about that than about growth

# The budget. It must hold so many readings at the largest size: many for the meters that need many seeds, and
# few for those that need large sizes.
MANY_READINGS, FEW_READINGS = 32, 12
AMPLE_SECONDS = 20  # a larger budget for one meter buys more seeds, and larger sizes only where in doubt
SIDE_SHARE = 0.3  # of the time that is left, for a task that others must follow
LEAST_LIMIT = 1.0  # seconds before a reading is stopped; starting a new worker takes about as long
VALGRIND_SECONDS = 5  # Valgrind takes seconds to start, so a smaller budget does without it
WARM_UP_SECONDS = 600  # for a first call, which may compile a great deal
BRIEF_SECONDS = 0.02  # a reading this brief is cheap: it can be repeated, or taken at many sizes

# A hunt. These are shares of its time.
MEASURING = 0.15  # for one measurement of growth, of which there are up to four
QUICK_TRIAL = 1 / 2500  # for a trial at the search's largest size, so that about a thousand recipes fit
SLOW_TRIAL = 1 / 40  # for a trial that cannot be avoided: at the least range of sizes, or on a costly recipe
LEAST_RANGE = 4  # the search's largest size over its smallest, to see a cost rise at all
# A recipe must cost this many times what random input does, unless it refutes a stated bound in total. Among
# hundreds of recipes, some leave a line nearly idle at small sizes, so that it seems to grow.
DEARER = 2

# A race. A method leaves before a call would take longer than this, by default and with --full.
RACE_SECONDS, RACE_SECONDS_FULL = 0.15, 5.0
