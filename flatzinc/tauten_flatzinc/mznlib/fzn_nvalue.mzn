predicate tauten_nvalue(var int: n, array[int] of var int: xs);

predicate fzn_nvalue(var int: n, array[int] of var int: xs) = tauten_nvalue(n, xs);
