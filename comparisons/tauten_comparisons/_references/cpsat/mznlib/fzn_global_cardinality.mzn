predicate tauten_global_cardinality(
  array [int] of var int: xs, array [int] of int: cover, array [int] of var int: counts);

predicate fzn_global_cardinality(
  array [int] of var int: x, array [int] of int: cover, array [int] of var int: counts) =
  tauten_global_cardinality(x, cover, counts);

predicate fzn_global_cardinality_reif(
  array [int] of var int: x, array [int] of int: cover, array [int] of var int: counts, var bool: b) =
  b <-> forall(i in index_set(cover))(counts[i] = sum(each in x)(each = cover[i]));
