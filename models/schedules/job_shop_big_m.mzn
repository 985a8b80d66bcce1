% As an integer program: a 0-1 variable orders each two steps on a machine.
include "job_shop.mzn";

int: big = max(Time) + max(length);
var Time: last;
constraint forall(j in Job)(last >= end_of(j, machines));
constraint forall(m in Machine, i, j in Job where i < j)(
  let { var 0..1: ahead; } in
    end_of(i, step_on[i, m]) <= begin[j, step_on[j, m]] + big * (1 - ahead) /\
    end_of(j, step_on[j, m]) <= begin[i, step_on[i, m]] + big * ahead);
solve minimize last;
