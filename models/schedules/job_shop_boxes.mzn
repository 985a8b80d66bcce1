% The steps are boxes on a Gantt chart.
include "job_shop.mzn";

constraint diffn(array1d(begin), array1d(machine), array1d(length), [1 | j in Job, k in Step]);
solve minimize max(j in Job, k in Step)(end_of(j, k));
