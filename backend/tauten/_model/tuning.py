"""Every threshold and budget that steers the search, each with its unit and its reason.

None can change an answer. Limits that keep arithmetic exact, or that a data structure sets, stay beside the
code that needs them. Read an entry as `tuning.NAME` when it is needed, so that a test can change it.
"""

# Turns

SLICE_TICKS = 2_000_000
"""Ticks. About ten milliseconds: the longest that a caller waits."""
FIRST_SLICE_TICKS = SLICE_TICKS
"""Ticks. The fuzzer lowers it, so that small models meet every engine. Slices then grow with the run."""
SECONDS_BETWEEN_LOOKS = 0.03
"""Seconds. Work that cannot pause looks at the deadline so often. It is longer than most turns."""
MOST_SLICE_VALUES = 2**22
"""Values. Bounds the memory of the solutions that wait to be handed over."""
MOST_IMPROVING_VALUES = 5000
"""Values of one slice's solutions. Past this only the best is kept, since printing them would take longer."""
TURNS_PER_RUN = 50
"""Turns. They grow with the run, since each change of engine in a kernel is a restart."""
ANNOTATION_LEAD = 30 * SLICE_TICKS
"""Ticks. About a second, in which a good annotation ends the search, or gives a good start."""
STEP_TICKS = 100_000
"""Ticks. How often Python counts the failures of a short search. The shortest look four times as often."""
BRIEF_FAILURES = 10
"""Failures. A search that only has to mend its last few decisions ends within so many."""
SIDE_TURNS = 100
"""Turns. A second or two, for a question that is not the user's: a ray, or what `tauten inspect` tries."""
ANNOTATION_PATIENCE = 20 * ANNOTATION_LEAD
"""Ticks. About ten seconds, after which any solution is better than the annotation's first."""

# The scheduler

LEAST_SHARES = (1 / 40, 1 / 10, 1 / 3)
"""Shares, for any engine, one on trial and a promising one. Only a turn shows what pays now."""
MOST_SHARE = 20
"""Share, where the tree search has 1. Speeds are rough, so a slower search keeps some time."""
PROMISED_SHARE = 4
"""Share. For a complete search that is made for the model, until its speed and its gap can be judged."""
LEAD_PATIENCE = 10
"""Times a specialist's ticks at its last gain. Its epochs double, and several may pass without one."""
STALL_FACTOR = 5
"""Times the run up to its last better solution. Few runs improve after a longer wait."""
FADING = 4
"""Exponent. A gain counts for this power of the part of the run that came before it."""
MEMORY = 0.9
"""Factor for each slice of an engine's own. Its speed varies from one region of the search to the next."""
GAP_WORTH = 4
"""Better solutions. What closing the whole gap from below counts for."""
TREE_WORTH = 16
"""Better solutions. What finishing a whole tree counts for: its last part is no harder than its first."""
GAP_EXPONENT = 5
"""Exponent. A search whose bound leaves half the gap needs far fewer than half the dead ends."""
BACKJUMP_WORTH = 32
"""Dead ends. What a search is spared by a nogood that makes it jump back."""
SEARCH_BEFORE_FINISH = 0.25
"""Share of the ticks that an engine needs to finish. Search may end sooner, and costs at most this if not."""
PLANNING_FACTOR = 8
"""Times the ticks of a first order of elimination. What looking for a better one usually costs."""
USUAL_PLANNING = 20 * SLICE_TICKS
"""Ticks. On a larger graph the first passes mostly show whether a better order can fit."""
SETUP_TICKS_PER_ARGUMENT = {
    "kernel": 100,
    "reading": 50,
    "neighbourhoods": 150,
    "local search": 50,
    "relaxation": 200,
    "symmetry": 500,
}
"""Ticks. Set-up is mostly Python, which counts none, so these stand for its time."""
TRIAL_TICKS = 2 * SLICE_TICKS
"""Ticks. Where cores, symmetry or lists of tuples pay, it shows by then."""

# Tree search

LEAST_TO_JUDGE = 30
"""Nogoods or solutions. Enough for a mean length, or a pace."""
RESTART_SCALE = 100
"""Failures. The unit of the restart sequences, as in Chuffed."""
RESTART_GROWTH = 1.5
"""Factor. Without learning a restart loses work, so runs grow geometrically."""
MOST_FOR_DYNAMIC_ORDER = 5000
"""Variables. A dynamic order scans them all at every node."""
LEAST_VARIABLES_FOR_PLAIN_DIVE = 50_000
"""Variables. With more, one dive takes many slices, and its reasons tens of megabytes."""
MOST_STEPS_KEPT = 2000
"""Decisions. When learning starts, the nogoods of a longer path would be quadratic in it."""
MOST_DEGREE_LINKS = 20_000
"""Occurrences. Past this, telling which constraints are still open costs dom/wdeg more than it gains."""
ACTIVITY_DECAY = 0.95
"""Factor for each conflict. MiniSat's."""
MODE_TURN = 500
"""Nogoods. The first turn of each mode, and what each later one adds."""
LEAST_FOCUSED_RUN = 20
"""Nogoods. A focused run is judged by the LBD of its last so many, as in Glucose."""
MOST_REPEATS = 200
"""Solutions. After so many that differ only in hidden variables, the outputs are decided first."""
MOST_OPTIONAL_TICKS = 10 * SLICE_TICKS
"""Ticks for one test, replay, polish or node's relaxation. The search can do without, so it is cut short."""
LEAST_SHARE_OF_TABLES = 0.8
"""Share of the constraints. Above it, nogoods are costly enough to be judged by their length."""
USEFUL_ATOMS_PER_VARIABLE = 0.4
"""Atoms. A longer nogood says little more than "not this branch"."""

# Learnt clauses

DEEPEST_MINIMISATION = 30
"""Levels of recursion. Deeper proofs that an atom is implied are rare."""
CLAUSE_LIMIT_STEP = 500
"""Clauses: the first limit, and what each reduction adds. Few are fast, and a long proof needs more."""
MOST_CLAUSE_LIMIT = 60_000
"""Clauses. Bounds the cost of unit propagation."""
GLUE_LBD = 2
"""Decision levels. Such clauses are kept for good (Audemard and Simon, 2009)."""
MIDDLE_LBD = 6
"""Decision levels. Such clauses are kept while they are used (Oh, 2015)."""
CLAUSE_ACTIVITY_GROWTH = 1.001
"""Factor for each conflict. MiniSat's."""

# Memory

LARGE_MODEL = 200_000
"""Arguments, or variables and propagators. The temporary arrays of a stage then take tens of megabytes."""
MOST_ROWS_AT_ONCE = 2**16
"""Constraints in a block. Its temporary arrays then stay small, and often in the cache."""
TABLE_MEGABYTES = 1024
"""Megabytes, where no limit is given. A larger elimination would also take minutes."""
CLAUSE_BYTES = 64 * 2**20
"""Bytes for each kernel, where no limit is given. The usual number of clauses, at 250 literals each."""
CLAUSE_SHARE_OF_LIMIT = 1 / 24
"""Share of the limit, for one kernel of each thread. It has up to three, and arrays have slack."""
LEAST_CLAUSE_BYTES = 2**18
"""Bytes. With fewer, a search would forget a nogood before it is of use."""
NEAR_LIMIT = 0.85
"""Share of the limit. The rest covers the growth of an array, and the turns until clauses go."""
SHEDDING_STEP = 0.02
"""Share of the limit. Memory that was shed is used again before the process grows by this much."""
NEGLIGIBLE_BYTES = 2**22
"""Bytes. Something so small is made whatever the limit, since Python alone takes ten times more."""
BYTES_PER_ARGUMENT = (300, 700)
"""Bytes, for a second kernel and for the relaxation. Few models take more."""
BYTES_PER_CONSTANT = 12
"""Bytes, for each value of a table or the like. The local search keeps a copy, and an index."""

# Neighbourhoods and cores

NEIGHBOURHOOD_FAILURES = 100
"""Failures, in a stated or a relaxed one. Many quick neighbourhoods beat a few thorough ones."""
ADAPTIVE_FAILURES = 30
"""Failures, in an adaptive one. It did better than 8 and than 100."""
NEIGHBOURHOOD_SIZES = (0.2, 0.9)
"""Shares of the variables that are freed, first and most. More would be the tree search."""
NEIGHBOURHOOD_GROWTH = 1.15
"""Factor. Settles in tens of neighbourhoods where half are exhausted."""
MOST_FREED_RUNS = 3
"""Runs of variables. A few, so that one can trade with another."""
MOST_ARGUMENTS_LOADED_TWICE = 600_000
"""Arguments, or twice the variables and propagators. A second kernel would take hundreds of megabytes."""
NEIGHBOURHOOD_SETUP_TICKS = 20_000
"""Ticks. What choosing one costs in Python."""
LONGEST_NEIGHBOURHOOD = 10
"""Times the usual ticks. Some take long without failing."""
LEAST_LINEARITY_IN_NEIGHBOURHOODS = 0.5
"""Share of the constraints. Above it, some neighbourhoods are searched with the relaxation."""
FLOATING_WIDTH = 200
"""Values. A wider variable is an amount or a time, and may have to move with the others."""
DOWNSTREAM_STEPS = 3
"""Definitions in a chain. From a task's start or mode to its end."""
REGION_BREADTH = 6
"""Constraints in a step, for each variable that is wanted. The work then follows what is freed."""
SHORT_SCOPE = 4
"""Variables. A region takes all those of such a constraint, and fewer of a longer one."""
BANDIT_MEMORY = 0.995
"""Factor for each pull. Late in a search, few of a hundred gain anything."""
BANDIT_PRIOR = 5
"""Pulls. Each arm is credited with so many average ones."""
BANDIT_FLOOR = 0.1
"""Merit, where an average arm has 1. What pays changes as the solutions get better."""
STALL_FOR_SIDEWAYS = 30
"""Neighbourhoods without a better solution. By then, steps go sideways as often as they will."""
SIDEWAYS_SHARE = 0.5
"""Share of the neighbourhoods. The others descend from where those have led."""
LEAST_TEMPERATURE = 0.2
"""Units of cost. Nearly all sideways steps are then to equal solutions."""
HEATING = (1.15, 0.95, 0.6)
"""Factors after a sideways step that finds nothing, nothing worse, and a worse one. A fifth then go up."""
STEP_WORTH = (0.0, 0.02, 0.1)
"""Usual gains on the best solution, for a step up, level and down. Without a record it counts little."""
LONGEST_DETOUR = 150
"""Neighbourhoods. A walk that has not come back to the best cost by then seldom does."""
POOL_SIZE = 6
"""Solutions. CP-SAT keeps three."""
POOL_SPACING = 0.1
"""Share of the decisions. Solutions that differ in fewer count as one."""

# Local search, and other orders

LOCAL_SEARCH_TRIAL = 10 * SLICE_TICKS
"""Ticks. Its first rounds are too short to cool."""
LOCAL_SEARCH_PROGRESS = 0.6
"""Factor on the violated constraints. Smaller gains come for long even where there is no solution."""
VALUES_PER_TALLIED_VARIABLE = 8
"""Values. In a sparser all_different most sums would stay empty."""
IDLE_MOVES = 20
"""Moves without a gain, and one more for each violated constraint. That stands for a local minimum."""
MOVES_PER_DECISION = 100
"""Moves in the shortest round. A shorter one cools before each decision has settled."""
ROUNDS_PER_RUN = 4
"""Rounds. They grow with the run, since slow cooling does better than many quick rounds."""
HOTTEST = 0.4
"""Usual changes of cost. Much hotter is a random walk."""
DEMANDING_SHARE = 0.35
"""Chance, after a round of annealing. Annealing does better on sums, which most objectives are."""
REPAIR_SHARE = 0.8
"""Share of the moves, while a constraint is violated. The others open new ways."""
SHORTEST_CHAINS = 1.6
"""Steps, on average over a round. Where single changes do, longer ones only cost time."""
LONGEST_CHAINS = 10
"""Steps, on average over a round. In a tight packing, one piece displaces the next."""
MOST_BROKEN = 10
"""Constraints. A chain that has broken more will not mend them."""
WEIGHT_STEP = 0.5
"""Usual changes of cost. What a violated constraint gains at a local minimum, and so the least weight."""
WEIGHT_GROWTH = 0.01
"""Share of its weight, on top of that. For one that guards a large gain."""
PRESSURE_WHEN_FEASIBLE = 1.004
"""Divisor of the weights, while nothing is violated. The best solutions lie at the edge."""
LEAST_FORGETTING = 0.0003
"""Share of each weight, lost at a local minimum. Old lessons fade."""
MOST_FORGETTING = 0.02
"""The same, in some rounds before there is a solution. Only the latest violations then count."""

# Schedules

TABU_POOL = 8
"""Plans. Each costs a descent, so a larger pool would not converge within seconds."""
LIST_POOL = 48
"""Plans, in the first epoch. They are cheap, and a third as many converge too soon."""
TABU_GENERATIONS = 6
"""Children in an epoch, for each plan of the pool. It has converged by then."""
LIST_GENERATIONS = 100
"""The same. A child is only justified, so with a third as many the pool is still improving."""
SCHEDULE_SPACING = 0.4
"""Share of the distance between an epoch's first plans. Nearer ones compete for one place."""
TABU_PATIENCE = 4000
"""Moves without a shorter schedule, in the first epoch. Many descents from good starts beat a long one."""
TABU_TENURE = 6
"""Moves, and up to as many again. With fewer it cycles, and more forbid too much of a block."""
MOST_LOAD_ROWS = 50
"""Windows, heads or sets for one resource. Rows between those differ little from them."""
NARROW_GAP = 0.06
"""Share of the best cost. A project with less is often closed, and energetic reasoning then only slows it."""
GREEDY_REMOVALS = 4
"""Jobs that a round of iterated greedy takes out. Ruiz and Stützle's."""
GREEDY_TEMPERATURE = 0.1
"""Mean lengths of an operation. At Ruiz and Stützle's 0.04 it stays in one valley for seconds."""

# Routes

NEAR_STOPS = 40
"""Stops. A customer goes back beside one of its nearest, and a farther place seldom wins."""
STRING_REMOVALS = 10
"""Customers in a step, on average. Christiaens and Vanden Berghe's."""
STRING_HEAT = 1.0
"""Usual distances from a customer's nearest to its tenth. A round's first temperature."""
STRING_COOLING = 0.02
"""Factor on the temperature, over a round. By then nearly no worse plan stands."""
FIRST_ARCS = 8
"""Arcs of each customer that the relaxation starts with. Pricing adds the few others that it needs."""

# Optional propagators

OPTIONAL_INCOME_DIVISOR = 128
"""Divisor of all ticks. What each kind of optional work may spend without paying its way."""
ROOT_ALLOWANCE = 250_000
"""Ticks for each family, beyond its income. About a millisecond, in which many refutations are found."""
PARITY_WORTH = 32
"""Conflicts. What an inference from a sum of parities spares, since clauses learn such a sum case by case."""
COST_PASSES = 2
"""Passes at a node, there and back. The next node goes on from their messages."""
SINGLETON_DIVISOR = 16
"""Divisor of all ticks. Tests that keep removing values would otherwise never let the search begin."""
MOST_SINGLETON_VALUES = 4096
"""Values. A larger domain is tested only at its bounds."""
MOST_SINGLETON_VALUES_BY_AUTO = 64
"""Values. In a larger domain, one removal is worth too little."""
MOST_TUPLES_EXPLAINED = 20_000
"""Tuples. Past this, a pairwise explanation costs more than it teaches."""
MOST_TRIANGLES = (100_000, 2_000_000)
"""Triangles, under auto and a named level. Bounds the memory of maxRPC."""
OVERLAP_BYTES = (64 * 2**20, 256 * 2**20)
"""Bytes, under auto and a named level. Smaller overlaps stay at the weak level."""

# Choice of propagators

LEAST_SHARE_OF_WEIGHTED_ARCS = 0.5
"""Share of a graph's arcs that a sum must have. With fewer, most nodes can be reached for nothing."""
SHORT_ALL_DIFFERENT = 8
"""Variables. Removing each fixed value does nearly all that Hall sets would."""
MOST_STRONG_ALL_DIFFERENTS = 5000
"""Constraints. Later short ones have one propagator each, which takes a tenth of the memory."""
MOST_VALUE_LITERALS = 160_000
"""Literals for the values of one packing or permutation. Each takes half a kilobyte, and is often set."""
MOST_TASKS_FOR_PAIRS = 150
"""Tasks. Past this, a literal for each pair costs more than it teaches."""
MOST_FILTERED_TASKS = 200
"""Tasks. Edge finding and energetic reasoning are quadratic in them."""
MOST_DOMAIN_ROWS = 2**12
"""Tuples. An equation at domain consistency is a table up to here, and reachable sums beyond."""
MOST_MASK_BYTES = 2**28
"""Bytes. Past this, one table's masks take more memory than their speed is worth."""
LEAST_WATCHED_ROWS = 1000
"""Rows. The masks of fewer are a few words."""
LEAST_WATCHED_VALUES = 64
"""Values in an average column. With more, a value has fewer rows than its mask has words."""
LEAST_DIAGRAM_ROWS = 20_000
"""Rows. A smaller table is fast enough whole, and can then be compared with those that it overlaps."""
LEAST_COMPRESSION = 20
"""Values of the table for each value of its diagram. Masks treat 64 rows at once."""
MOST_COMPLEMENTED = 2**16
"""Tuples. A negative table over so few is faster as a positive one."""

# Presolve

MOST_ROUNDS = 12
"""Rounds of a pass that seeks a fixpoint. Each is linear in the model, and most chains are short."""
MOST_PASS_VALUES = 4_000_000
"""Values in the arrays of one optional pass. Some tens of milliseconds, and of megabytes."""
MOST_PASS_STEPS = 40_000
"""Steps of a Python loop in one optional pass. A fraction of a second."""
PARITY_BITS = (2**21, 2**25)
"""Bits of all matrices of parities: with every Boolean, and at most. Reducing them is cubic in a side."""
SMALLEST_CLIQUE = 5
"""Variables or literals. Fewer gain nothing from a constraint of their own: learning soon counts them."""
MOST_MATCHED_CLIQUES = 200
"""Cliques. The matchings share one account, which many small ones would drain."""
MOST_SUM_MEETINGS = (200_000, 20_000_000)
"""Pairs of terms, under auto and a named level. Each is sorted once."""
MOST_TERMS_COMBINED = 400_000
"""Terms of all sums, under auto. The budget of meetings would serve few of them, after a costly sort."""
MOST_RECOVERED_TUPLES = (4096, 262_144)
"""Tuples of one relation, under auto and a named level. Larger ones seldom pay."""
RECOVERY_BUDGET = (500_000, 100_000_000)
"""Table entries to work out, and again to post, under auto and a named level. Ten nanoseconds each."""
TABLE_OVERHEAD = 300
"""Values. What posting one table costs, whatever its size."""

# Symmetry

MOST_REFINEMENTS = 30
"""Rounds. A swap that is still spreading then follows a long chain, and is seldom a symmetry."""
MOST_MISSED_SWAPS = 4
"""Attempts in a row among variables that look alike. The rest of them are then left."""

# Elimination

THOROUGH_READING = (2**21, 6 * 10**7)
"""Tuples of one table, and entries in all. For a named method or a count, where search is no way out."""
AUTOMATIC_READING = (2**15, 4 * 10**6)
"""Tuples of one table, and entries in all. Tens of milliseconds."""
GLANCING_READING = (2**10, 10**6)
"""Tuples of one table, and entries in all. Where only a part could be eliminated."""
MOST_ARGUMENTS_AT_ONCE = 10_000
"""Arguments of all constraints. Reading more would slow the models that search soon ends."""
LEAST_SHARE_OF_LOOKUPS = 0.4
"""Share of the constraints. A cost table is a lookup and its index, so such a model is read at once."""
MOST_LIKELY_ARITY = 8
"""Variables. A wider constraint is a sign that the model is not all tables."""
MOST_SPLIT_INTO_PAIRS = 64
"""Variables. An all_different becomes their square in tables."""
PLANNING_TICKS = 100 * SLICE_TICKS
"""Ticks. A better order gains exponentially, but the gains soon stop."""
MOST_BUCKET_TUPLES = 2**32
"""Tuples. One bucket cannot pause for another engine's turn, and this is some seconds."""
LIST_BYTES = 4 * 2**20
"""Bytes. For that short try."""
LEAST_COST_TABLES = 8
"""Terms of the objective. With fewer, soft arc consistency has little to add up."""
MOST_BRANCHED_SHARE = 0.6
"""Share of the variables. If more must be branched on, elimination saves too little."""
MOST_BRANCHING_WORK = 100_000
"""Tuples. One elimination at a node must stay cheaper than searching the variable."""
MOST_UNSPLIT = 10
"""Values. With costs, a larger domain is split, as in toulbar2."""
DECOMPOSITION_TICKS = 20 * SLICE_TICKS
"""Ticks for its order. A dense core takes the cube of its size, and is then left whole."""
MOST_DECOMPOSED = 3000
"""Variables. Most of a larger graph would be left in one cluster, when the planning stops."""
MOST_SEPARATOR_TUPLES = 1500
"""Tuples. Each may cost a search of both clusters."""
SMALLEST_CLUSTER = 10
"""Variables. Fewer are left to elimination inside the search."""
MOST_CLUSTERS = 100
"""Clusters. The search recurses through them."""
CLUSTER_SETUP_TICKS = 1000
"""Ticks for each table. What starting a cluster's search costs in Python."""
MOST_FRINGE_TUPLES = 256
"""Tuples. What a fringe variable leaves behind must be cheap to propagate."""
MOST_COMPONENT_TUPLES = 10**8
"""Tuples. About a tenth of a second for all the narrow components."""
LEAST_REDUCTION = (0.25, 0.5)
"""Shares of the variables, before search begins and after. Fewer do not repay the tables, or the new
start."""

# Binary networks

BINARY_BUDGET_GROWTH = 5
"""Factor on the last budget, or on what it lacked. A definition that does not fit hides those built on it."""
MOST_BINARY_TUPLES = 2**20
"""Tuples of one relation. A row of its matrix is then a few vector registers."""
BINARY_PROBING_TICKS = 3 * SLICE_TICKS
"""Ticks since the last removed value. Pairs alone seldom repay more."""
BINARY_RESTARTS = 6
"""Restarts. Enough to learn where the failures are, at a few thousand of them."""

# Wide domains

CREEPING_PRUNINGS = 3000
"""Prunings without a fixpoint. After so many, bounds may be creeping."""
CREEPING_PRUNINGS_PER_VARIABLE = 8
"""Prunings. An honest propagation through a large model makes a few for each variable."""
CREEPING_WIDTH = 512
"""Values. A narrower domain is soon crossed one value at a time, by propagation or by the search."""
BISECTED_WIDTH = 100_000
"""Values. Creeping across so many would make the trail too long."""
MOST_WALKED_VALUES = 30
"""Values that fail in turn. After so many, the domain is halved instead, which keeps their order."""
SOLUTIONS_BEFORE_PROBES = 40
"""Solutions. An annotation that has found so many is climbing by small steps."""

# Making the relaxation

RELAXATION_TERMS = 1_500_000
"""Terms of all rows. A larger program could be solved at few nodes."""
MOST_ENCODED_VALUES = 4096
"""Values of one variable, or tuples of one table. Each gets a column."""
SMALL_ASSIGNMENT = 1000
"""Values of all its variables. Such an all_different is cheap to give columns, even unasked."""
SMALL_TABLE = 200
"""Values in one table. As in an automaton's; a larger one's columns make the program slow."""
MOST_AGREEMENT_ROWS = 30_000
"""Rows by value, and again by triangle. Each is looked at whenever rows are sought."""
SQUARE_TANGENTS = 16
"""Rows for one square. Between them it is all but straight."""
LEAST_LINEARITY = 0.7
"""Share of the constraints. Above it, the model is an integer program in all but name."""

# Using the relaxation

PLUNGE_SHARE = 0.5
"""Share of the gap. A nearby node whose bound is within this of the least takes far fewer pivots."""
MOST_OPEN_NODES = 500_000
"""Nodes. Some tens of megabytes. Past this, each is searched depth first to its end."""
PART_TICKS = SLICE_TICKS
"""Ticks for one part of a sketch, at first. Many small parts beat a few thorough ones."""
PART_TICKS_PER_TERM = 20
"""Ticks more, for each term of the sketch. Choosing and presolving a part then take a small share."""
DIVE_OVERRUNS = (4, 40)
"""Factors on those ticks, with a solution and without. A part that has met no leaf has gained nothing."""
PATIENCE_FACTORS = (1.03, 0.8)
"""Factors on those ticks, after a part that gains nothing and one that gains. An eighth then gain."""
CORE_COLUMNS_PER_ROW = 10
"""Columns. Good solutions of a wide program lie among so many of the least reduced costs."""
MOST_ROWS_ADDED = 200
"""Rows or cuts that enter the simplex at once. Each round costs a factorisation, and more would be slack."""
ROW_PATIENCE = 200
"""Solves. A row that has been slack so long returns to the pool."""
FIXED_SHARE_TO_SHRINK = 0.2
"""Share of the columns. Once the root has fixed so many, the simplex is built again without them."""
MOST_RUNS_AT_NODE = 4
"""Runs. The relaxation and the propagators could feed each other for long."""
BOUND_FAILURE_WORTH = 16
"""Nodes. The relaxation's bound, or the cost tables', cuts off a subtree that propagation would search."""
OPTIONAL_LP_SHARE = 0.25
"""Share of the ticks, for seeking rows below the root, and for trying branches. The nodes need the rest."""
RELIABLE_COUNT = 4
"""Branchings on each side. After so many, a column's pseudo-costs are trusted, as in CP-SAT."""
TRIAL_PIVOTS = 20
"""Pivots for one side. Most of a branch's gain comes in the first few."""
TRIAL_LOOKAHEAD = 8
"""Columns without a better score. The rest are unlikely to win, as in SCIP."""

# Cuts

MOST_CUT_ROUNDS = 100
"""Rounds of cuts or envelopes. The bound has nearly always stalled by then."""
LEAST_CUT_GAIN = 0.02
"""Share of all that the cuts have gained. Less is not worth slower nodes."""
CUT_PATIENCE = 3
"""Rounds over which cuts and envelopes are judged. One round often gains nothing."""
MOST_POOLED_CUTS = 2000
"""Cuts. Each is looked at whenever rows are sought."""
LONGEST_CUT = 150
"""Terms. A denser cut slows every pivot."""
LONGEST_SPARSE_CUT = 40
"""Terms. Only so short a cut is worth summing again, seeking below the root, or taking from the tableau."""
LEAST_EFFICACY = 1e-4
"""Distance from the solution. A shallower cut hardly moves it."""
MOST_PARALLELISM = 0.9
"""Cosine. A cut so like a deeper one adds little."""
MOST_SEPARATION_TICKS = SLICE_TICKS
"""Ticks for one family in one round. Rounds must fit in slices."""
MOST_AGGREGATED_ROWS = 6
"""Rows in one sum. As in CP-SAT and SCIP."""
MOST_DIVISORS = 8
"""Divisors for one sum. Each costs a pass over its terms."""
MOST_NESTED_CUTS = 4
"""Cuts round one node in a round. With one, the bound creeps up over hundreds of rounds."""
LARGEST_SEPARATION = 300
"""Nodes or columns. Minimum cuts, cliques and elimination modulo two are cubic in them."""


# Sets

NARROW_SET = 1000
"""Possible members. So many Booleans are cheap, and propagate better than a list of the members."""

# Floats

TELLING_SHARE_OF_REALS = 0.15
"""Share of the open variables. With so many, the model is taken to be linear, whatever its conditions."""
FREE_REAL_STEPS = 8
"""Steps of one bound at one node. Enough for a chain of sums to settle, and few for a converging cycle."""
LEAST_REAL_STEP = 0.1
"""Share of an interval. After the free steps, a smaller one is not worth waking the constraints."""
LARGEST_BIG_M = 1e5
"""Factor over a row's largest term. A larger M makes the simplex's tolerance on a Boolean matter."""
LEAST_ENVELOPE_GAIN = 0.1
"""Share of the gap, over the last free rounds. With less, splitting is likely to be faster."""
MOST_MIXED_PARALLELISM = 0.999
"""Cosine. Cuts that differ only in their reals' small coefficients are still different."""
POLISH_SHARE = 0.25
"""Share of the ticks. Spatial branching finds few solutions by itself, and needs the rest for its proof."""
MOST_STEP_TICKS = 100 * SLICE_TICKS
"""Ticks for one step's linear program. The same."""
MOST_NEWTON_STEPS = 40
"""Steps. At a double root each only quarters the error."""
NEWTON_PATIENCE = 5
"""Steps without progress. Nested functions settle one level in each."""
MOST_IMPROVING_STEPS = 300
"""Steps. Linear steps zigzag along a valley."""
SPLIT_FAILURE_WEIGHT = 1 / 32
"""Failures towards a restart. After one, reals are split at other points, so much of the work is lost."""
MOST_QUADRATIC_VARIABLES = 300
"""Variables of one sum of products. Its squares have a dense row each, and so has a longer definition
wherever it is put in."""
FLOAT_SEARCH_LEAD = 10 * SLICE_TICKS
"""Ticks. Bisection in a stated order can take for ever where Newton's method takes a moment."""
HEAVIEST_SQUARES = 200
"""Total weight. The simplex overlooks 5e-9 of a typical square, which must not add up to the usual gap."""
NEARLY_CONVEX = 1e-3
"""Share of the largest eigenvalue. Rounded data can give a covariance matrix negative ones this small."""

# Queries that follow one another

MOST_LESSONS = 64
"""Bounds and refutations that a session remembers. Each query looks at them all."""
MOST_EXTENSIONS = 200
"""Queries that each defined something new. Then all goes, so memory stays flat, for one load of a kernel."""
MOST_TUPLES_FOR_EACH_QUERY = 2_000_000
"""Tuples of all buckets. Some tens of milliseconds, in which search or the kernel's count would be done."""
BYTES_PER_COUNT = 64
"""Bytes. An exact count may be one of Python's long integers."""
MOST_REJECTIONS = 1000
"""Draws for each that the other constraints accept. A sample then takes up to a tenth of a second."""

# Threads and clusters

SHARED_SHORT_LENGTH = 8
"""Atoms. A nogood this short is always worth sharing."""
SHARED_LONGEST_LENGTH = 30
"""Atoms. A longer one would seldom fire elsewhere."""
SHARED_LARGEST_LBD = 4
"""Decision levels. For a shared nogood that is not short."""
MOST_IMPORTED_NUMBERS = 2**20
"""Numbers. A search that never comes to the root would otherwise hoard its imports."""
LONGEST_IMPORT_WAIT = 500
"""Conflicts. After so many, the search restarts for its imports."""
MOST_WAITING_MAIL = 200
"""Batches. A kernel that seldom has a turn gains little from older ones."""
ROLE_WEIGHTS = (8, 40)
"""Factors on a share, for a thread that leans to an engine and for its specialist. Both still search."""
TICKS_BETWEEN_ADOPTIONS = 10
"""Times the ticks of taking another thread's solution. That costs a dive, and so does coming back."""
FIRST_THREAD_TICKS = 100
"""Ticks. Slices start short, so that cubes are handed out at once."""
HURRIED_TICKS = SLICE_TICKS // 10
"""Ticks. Slices are short again while a thread waits for a cube."""
LEAST_STALL = 30 * SLICE_TICKS
"""Ticks without a better solution. A proof gains more from cubes than from a portfolio."""
FIRST_TASK_TICKS = (10 * SLICE_TICKS, SLICE_TICKS)
"""Ticks, for a search and an enumeration. A search takes its first splits from these conflicts."""
MOST_TASK_TICKS = 40 * SLICE_TICKS
"""Ticks. How long a worker may go on with an old incumbent, unless the scheduler could not keep up."""
TASK_TICKS_PER_THREAD = SLICE_TICKS // 4
"""Ticks. Twice what the scheduler takes for a task. It must serve every thread while one runs."""
WAVES_LEFT = 4
"""Tasks for each thread in the work that seems left. They then shorten, and all end together."""
CUBES_PER_TASK = (2, 8)
"""Cubes, for a search and an enumeration. Smaller ones even out better, but teach less."""
LEAST_TASK_SHARE = 1 / 5
"""Share of those ticks, for each task that runs. More would keep cubes waiting while threads are idle."""
LEAST_CUBES_TO_JUDGE = 16
"""Cubes. The size of one, and above all of a branch that was left, can be wrong a hundredfold."""
LEAST_FINISHED_SIZE = 1e-4
"""Share of what waits. While less is finished, the work so far says only that much is left."""
LEAST_PARTS = 8
"""Cubes from one that outlasted its task. Such a one is often far harder than its size says."""
MOST_PARTS = 4096
"""Cubes from one. More would keep the other workers waiting."""
DIVISION_SHARE = 0.25
"""Share of a task's ticks. For looking ahead in the cube that it leaves unfinished."""
LOOK_AHEAD_POOL = 500
"""Atoms, the most active. Deep in a cube, most of them are settled."""
LOOK_AHEAD_CANDIDATES = 6
"""Decisions tried for one split. Thirty gained a sixth on random clauses, and lost half on a design."""
LOOK_AHEAD_PRUNING_BITS = 0.1
"""Bits of the search that one pruning removes. Most pruned values would never have been tried."""
SCOUT_SHARES = (1 / 32, 1 / 8, 3 / 4)
"""Shares of the ticks: without an objective, and with one at least and at most. Scouts find the solutions."""
MOST_NUMBERS_MAILED = 24_000
"""Numbers in one task's nogoods. Copying them then adds little to what the scheduler takes."""
MAIL_WAVES = 2
"""Tasks for each thread. In so many, nearly every worker has had one."""
MOST_VALUES_SENT = 100_000
"""Values. A larger incumbent travels as its objective alone."""


def for_kernel() -> dict[str, float]:
    """`kernel/core/tuning.hpp` picks its entries from these."""
    return {name: value for name, value in globals().items() if isinstance(value, int | float)}
