predicate tauten_lex_less(array [int] of var int: xs, array [int] of var int: ys);
predicate tauten_lex_lesseq(array [int] of var int: xs, array [int] of var int: ys);

% Compares the arrays as far as the shorter goes. `allows_tie` says whether they may be equal so far.
predicate lex_prefixes(array [int] of var int: x, array [int] of var int: y, bool: allows_tie) =
  let {
    set of int: common = 1..min(length(x), length(y));
    array [int] of var int: xs = [array1d(x)[i] | i in common];
    array [int] of var int: ys = [array1d(y)[i] | i in common];
  } in if allows_tie then tauten_lex_lesseq(xs, ys) else tauten_lex_less(xs, ys) endif;
