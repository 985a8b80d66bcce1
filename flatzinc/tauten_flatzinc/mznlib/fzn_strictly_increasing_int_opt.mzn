% For each place, the last value that occurs up to there, or 0.
function array[int] of var int: tauten_latest(array[int] of var opt int: xs) :: promise_total =
  let {
    array[0..length(xs)] of var int: latest;
    constraint latest[0] = 0 /\ forall(i in index_set(xs))(latest[i] = (xs[i] default latest[i - 1]));
  } in latest;

function array[int] of var bool: tauten_any_so_far(array[int] of var opt int: xs) :: promise_total =
  let {
    array[0..length(xs)] of var bool: seen;
    constraint not seen[0] /\ forall(i in index_set(xs))(seen[i] <-> seen[i - 1] \/ occurs(xs[i]));
  } in seen;

% MiniZinc 2.6 cannot reify the standard form.
predicate fzn_strictly_increasing_int_opt(array[int] of var opt int: xs) =
  let {
    array[int] of var opt int: ys = array1d(xs);
    array[int] of var int: latest = tauten_latest(ys);
    array[int] of var bool: seen = tauten_any_so_far(ys);
  } in
    forall(i in 2..length(ys))(seen[i - 1] /\ occurs(ys[i]) -> latest[i - 1] < latest[i]);
