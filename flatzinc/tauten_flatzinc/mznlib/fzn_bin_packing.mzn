include "fzn_bin_packing_capa.mzn";

predicate fzn_bin_packing(int: capacity, array[int] of var int: bin, array[int] of int: weight) =
  if length(bin) = 0 then true
  elseif tauten_has_few_bins(bin) then
    let { set of int: bins = lb_array(bin)..ub_array(bin) } in
      fzn_bin_packing_capa(array1d(bins, [capacity | b in bins]), bin, weight)
  else
    forall(place in bin)(sum(i in index_set(bin))(weight[i] * (bin[i] = place)) <= capacity)
  endif;

% Whether each bin can have a load variable. If not, each item limits the bin that it is in.
test tauten_has_few_bins(array[int] of var int: bin) =
  if forall(place in bin)(has_bounds(place)) then ub_array(bin) - lb_array(bin) < 1000 + length(bin)
  else false endif;
