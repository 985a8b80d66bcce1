include "fzn_table_int.mzn";

% The standard form takes one to five variables, and has no solution unless their indices start at 1.
predicate fzn_table_int_reif(array[int] of var int: xs, array[int, int] of int: tuples, var bool: b) =
  let {
    array[int] of var int: ys = array1d(xs);
    set of int: Row = 1..card(index_set_1of2(tuples));
    array[int, int] of int: rows = array2d(Row, index_set(ys), array1d(tuples));
  } in
    if length(ys) = 1 then b <-> ys[1] in array2set(array1d(rows))
    elseif length(ys) > 1 /\ tauten_has_few_combinations(ys) then tauten_truth_table(ys, rows, b)
    else b <-> exists(r in Row)(forall(j in index_set(ys))(ys[j] = rows[r, j]))
    endif;

test tauten_has_few_combinations(array[int] of var int: ys) =
  if forall(y in ys)(has_bounds(y)) then sum(y in ys)(log2(int2float(ub(y)) - int2float(lb(y)) + 1.0)) <= 14.0
  else false endif;

% Each combination within the bounds, with its truth as a last column. That is domain consistent.
predicate tauten_truth_table(array[int] of var int: ys, array[int, int] of int: rows, var bool: b) =
  let {
    int: n = length(ys);
    array[int] of int: least = [lb(y) | y in ys];
    array[int] of int: span = [ub(y) - lb(y) + 1 | y in ys];
    array[int] of int: stride = [product(k in j + 1..n)(span[k]) | j in 1..n];
    set of int: listed =
      {sum(j in 1..n)((rows[r, j] - least[j]) * stride[j])
       | r in index_set_1of2(rows) where forall(j in 1..n)(rows[r, j] in lb(ys[j])..ub(ys[j]))};
  } in
    tauten_table_int(
      ys ++ [bool2int(b)],
      [if j > n then bool2int(code in listed) else least[j] + (code div stride[j]) mod span[j] endif
       | code in 0..product(span) - 1, j in 1..n + 1]);

% The standard file lets a model call this.
test aux_is_in_table(array[int] of int: e, array[int, int] of int: t) =
  exists(r in index_set_1of2(t))([t[r, c] | c in index_set(e)] = array1d(e));
