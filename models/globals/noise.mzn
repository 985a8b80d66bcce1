% Data without a data file: for each key, a number from 1 to `most` that depends on the seed.
int: seed;

function int: noise(int: key, int: most) =
  ((key + seed * 131) * (key + 17) * 7919 + key * 104729) mod 10007 mod most + 1;
