% Unlike deopt, this takes a value that is known to be absent.
function var int: tauten_value_of(var opt int: x) =
  if ub(bool2int(occurs(x))) = 0 then 0 else deopt(x) endif;
