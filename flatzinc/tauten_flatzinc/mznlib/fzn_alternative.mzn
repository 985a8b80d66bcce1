include "span.mzn";
include "tauten_optional.mzn";

predicate fzn_alternative(var opt int: span_start, var int: span_duration, array[int] of var opt int: start,
                          array[int] of var int: duration) =
  sum(i in index_set(start))(occurs(start[i])) = occurs(span_start) /\
  forall(i in index_set(start))(
    (occurs(start[i]) -> tauten_value_of(start[i]) = tauten_value_of(span_start)) /\
    (occurs(start[i]) -> span_duration = duration[i])) /\
  (absent(span_start) -> span_duration = 0);
