include "tauten_shadows.mzn";

% A rectangle without area may lie anywhere. It adds nothing to a shadow either.
predicate fzn_diffn_nonstrict(array[int] of var int: x, array[int] of var int: y, array[int] of var int: dx,
                              array[int] of var int: dy) =
  forall(j in index_set(x), i in index_set(x) where i < j)(
    exists([x[i] + dx[i] <= x[j], x[j] + dx[j] <= x[i], y[i] + dy[i] <= y[j], y[j] + dy[j] <= y[i]] ++
           [size = 0 | size in [dx[i], dy[i], dx[j], dy[j]]])) /\
  tauten_shadows(x, y, dx, dy) /\ tauten_shadows(y, x, dy, dx);
