% The standard forms have a term for each possible member, which a wide set cannot afford.
predicate tauten_set_min(var set of int: s, int: if_empty, var int: m);
predicate tauten_set_max(var set of int: s, int: if_empty, var int: m);

function var int: tauten_least(var set of int: s) :: promise_total =
  let { var min(ub(s))..max(ub(s)): m; constraint tauten_set_min(s, min(ub(s)), m) } in m;
function var int: tauten_greatest(var set of int: s) :: promise_total =
  let { var min(ub(s))..max(ub(s)): m; constraint tauten_set_max(s, min(ub(s)), m) } in m;

function var $$E: min(var set of $$E: s) =
  if card(ub(s)) = 0 then let { var int: m = 0; constraint false } in m
  else let { constraint s != {} } in tauten_least(s) endif;
function var $$E: max(var set of $$E: s) =
  if card(ub(s)) = 0 then let { var int: m = 0; constraint false } in m
  else let { constraint s != {} } in tauten_greatest(s) endif;
