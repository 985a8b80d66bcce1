include "inverse.mzn";
include "towns.mzn";

array [Town] of var Town: partner;
constraint inverse(partner, partner);
constraint forall (town in Town) (partner[town] != town);
solve minimize sum (town in Town) (miles[town, partner[town]]) div 2;
