predicate tauten_count(array[int] of var int: xs, var int: y, var int: c);

predicate fzn_count_eq(array[int] of var int: xs, var int: y, var int: c) = tauten_count(xs, y, c);
