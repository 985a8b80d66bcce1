% Set variables are native, so this file does not replace them. It has the standard one's functions on their
% members. Every model reads it, so a model may call those with or without including it.

% Each array is indexed from the least to the greatest value of the universe.
function array[int] of bool: set2bools(set of int: x, set of int: ubx) =
  if ubx = {} then [] else let { set of int: span = min(ubx)..max(ubx) } in array1d(span, [v in x | v in span]) endif;
function array[int] of bool: set2bools(set of int: x) = set2bools(x, x);

function array[int] of var bool: set2bools(var set of int: x, set of int: ubx) :: promise_total =
  if is_fixed(x) then set2bools(fix(x), ubx)
  elseif ubx = {} then []
  else
    let { set of int: span = min(ubx)..max(ubx) } in array1d(span, [v in ubx /\ set2bools_bit(x, v) | v in span])
  endif;
function array[int] of var bool: set2bools(var set of int: x) :: promise_total = set2bools(x, ub(x));

function var bool: set2bools_bit(var set of int: x, int: i) :: promise_total =
  if i in ub(x) then let { var bool: has; constraint has <-> i in x } in has else false endif;

function array[int] of var bool: setarray2bools(array[int] of var set of int: x) :: promise_total =
  [has | s in x, has in set2bools(s)];

function set of int: reverse_map_ab2si(array[int] of bool: b) = {v | v in index_set(b) where b[v]};
function var set of int: reverse_map_ab2si(array[int] of var bool: b) :: promise_total =
  let { var set of index_set(b): x; constraint forall(v in index_set(b))(b[v] <-> v in x) } in x;

% The operators call these too. Left to itself, MiniZinc 2.6 gives a symmetric difference no bounds, and
% any version gives an intersection those of the union.
function var set of int: set_union(var set of int: s, var set of int: t) :: promise_total =
  let { var set of ub(s) union ub(t): any_one; constraint set_union(s, t, any_one) } in any_one;
function var set of int: set_intersect(var set of int: s, var set of int: t) :: promise_total =
  let { var set of ub(s) intersect ub(t): both; constraint set_intersect(s, t, both) } in both;
function var set of int: set_diff(var set of int: s, var set of int: t) :: promise_total =
  let { var set of ub(s): first_only; constraint set_diff(s, t, first_only) } in first_only;
function var set of int: set_symdiff(var set of int: s, var set of int: t) :: promise_total =
  let { var set of ub(s) union ub(t): either; constraint set_symdiff(s, t, either) } in either;
