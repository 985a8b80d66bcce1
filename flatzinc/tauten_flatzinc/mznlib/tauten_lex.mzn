predicate tauten_lex_less(array[int] of var int: xs, array[int] of var int: ys);
predicate tauten_lex_lesseq(array[int] of var int: xs, array[int] of var int: ys);

% Where the lengths differ, a prefix comes first.
predicate tauten_lex(array[int] of var int: xs, array[int] of var int: ys, bool: is_strict) =
  let {
    int: n = min(length(xs), length(ys));
    array[int] of var int: lesser = [array1d(xs)[i] | i in 1..n];
    array[int] of var int: greater = [array1d(ys)[i] | i in 1..n];
  } in
    if length(xs) > length(ys) \/ (is_strict /\ length(xs) = length(ys)) then tauten_lex_less(lesser, greater)
    else tauten_lex_lesseq(lesser, greater)
    endif;
