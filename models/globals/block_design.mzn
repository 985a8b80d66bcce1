% lex: v objects in blocks of k, with each pair together in `meetings` blocks. There is no 15, 5, 2 design.
include "lex_lesseq.mzn";

int: v;
int: k;
int: meetings;
int: blocks = meetings * v * (v - 1) div (k * (k - 1));

array [1..v, 1..blocks] of var bool: is_in;

constraint forall (i in 1..v) (sum(is_in[i, ..]) = meetings * (v - 1) div (k - 1));
constraint forall (b in 1..blocks) (sum(is_in[.., b]) = k);
constraint forall (i, j in 1..v where i < j) (sum (b in 1..blocks) (is_in[i, b] /\ is_in[j, b]) = meetings);
constraint forall (i in 2..v) (lex_lesseq(is_in[i, ..], is_in[i - 1, ..]));
constraint forall (b in 2..blocks) (lex_lesseq(is_in[.., b], is_in[.., b - 1]));

solve :: bool_search(array1d(is_in), input_order, indomain_max) satisfy;
