include "tauten_shadows.mzn";

predicate fzn_diffn(array[int] of var int: x, array[int] of var int: y, array[int] of var int: dx,
                    array[int] of var int: dy) =
  forall(j in index_set(x), i in index_set(x) where i < j)(
    exists([x[i] + dx[i] <= x[j], x[j] + dx[j] <= x[i], y[i] + dy[i] <= y[j], y[j] + dy[j] <= y[i]])) /\
  tauten_shadows(x, y, dx, dy) /\ tauten_shadows(y, x, dy, dx);
