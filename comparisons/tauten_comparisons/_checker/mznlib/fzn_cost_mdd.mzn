% One unit flows from the root. The standard form has no solution if a node has no edge in, or none out.
predicate fzn_cost_mdd(array [int] of var int: xs, int: N, array [int] of int: level, int: E,
                       array [int] of int: from, array [int] of set of int: label, array [int] of int: cost,
                       array [int] of int: to, var int: total_cost) =
  let { array [1..E] of var bool: used } in
    total_cost = sum(e in 1..E)(cost[e] * used[e]) /\
    forall(e in 1..E)(used[e] -> array1d(xs)[level[from[e]]] in label[e]) /\
    forall(n in 1..N)(
      sum(e in 1..E where from[e] = n)(used[e]) = bool2int(n = 1) + sum(e in 1..E where to[e] = n)(used[e]));
