% Each machine is a resource of capacity one.
include "job_shop.mzn";

constraint forall(m in Machine)(cumulative(begins_on(m), lengths_on(m), [1 | j in Job], 1));
solve minimize max(j in Job)(end_of(j, machines));
