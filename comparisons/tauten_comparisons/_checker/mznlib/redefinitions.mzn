% The checker reads the standard decomposition of every global, with sets as Booleans.
include "nosets.mzn";
