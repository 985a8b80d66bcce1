% Give each transmitter a channel, keeping those that interfere far enough apart,
% and use as narrow a band as possible.

enum Transmitter;
int: channels;
% The least distance between two transmitters' channels; only the part above the diagonal is read.
array [Transmitter, Transmitter] of int: separation;

array [Transmitter] of var 1..channels: channel;
var 1..channels: highest = max(channel);

constraint forall (s, t in Transmitter where s < t /\ separation[s, t] > 0) (
  abs(channel[s] - channel[t]) >= separation[s, t]
);

solve :: int_search(channel, first_fail, indomain_min) minimize highest;

output ["channels 1 to \(highest)\n"] ++ ["\(t): \(channel[t])\n" | t in Transmitter];
