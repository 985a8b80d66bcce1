% regular_nfa: fill a grid so that each row and each column is a word of its own automaton.
include "regular_nfa.mzn";
include "noise.mzn";

int: size = 7;
int: states = 10;
int: letters = 4;

array [1..size, 1..size] of var 1..letters: cell;

predicate is_word(array [int] of var int: word, int: key) =
  regular_nfa(word, states, letters, array2d(1..states, 1..letters, [
    {next | next in 1..states where noise(key * 500 + move * states + next, 100) <= 14} | move in 1..states * letters
  ]), 1, 1..states div 2);

constraint forall (i in 1..size) (is_word(cell[i, ..], i) /\ is_word(cell[.., i], size + i));

solve maximize sum(cell);
