predicate tauten_nvalue(var int: count, array [int] of var int: xs);

predicate fzn_nvalue(var int: n, array [int] of var int: x) = tauten_nvalue(n, x);
