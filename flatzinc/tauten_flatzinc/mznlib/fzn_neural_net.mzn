function var float: tauten_activation(NEURON_TYPE: neuron_type, var float: stimulus) =
  if neuron_type = NT_RELU then max(stimulus, 0.0)
  elseif neuron_type = NT_STEP then int2float(bool2int(stimulus >= 0.0))
  elseif neuron_type = NT_SOFTPLUS then ln(exp(stimulus) + 1.0)
  else stimulus
  endif;

% The standard file lets a model call these.
function var float: neuron_linear(array[int] of var float: inputs, array[int] of float: weight, float: bias) =
  bias + sum(k in index_set(inputs))(weight[k] * inputs[k]);
function var float: neuron_relu(array[int] of var float: inputs, array[int] of float: weight, float: bias) =
  tauten_activation(NT_RELU, neuron_linear(inputs, weight, bias));
function var float: neuron_step(array[int] of var float: inputs, array[int] of float: weight, float: bias) =
  tauten_activation(NT_STEP, neuron_linear(inputs, weight, bias));
function var float: neuron_softplus(array[int] of var float: inputs, array[int] of float: weight, float: bias) =
  tauten_activation(NT_SOFTPLUS, neuron_linear(inputs, weight, bias));

% MiniZinc 2.6 ends the last neuron's edges at the number of neurons, not of edges.
predicate fzn_neural_net(array[int] of var float: inputs, array[int] of int: input_id,
                         array[int] of var float: outputs, array[int] of int: output_id,
                         array[int] of float: bias, array[int] of float: edge_weight,
                         array[int] of int: edge_parent, array[int] of int: first_edge,
                         NEURON_TYPE: neuron_type) =
  let {
    set of int: Neuron = index_set(bias);
    array[Neuron] of var float: value;
  } in
    forall(k in index_set(inputs))(value[input_id[k]] = inputs[k]) /\
    forall(n in Neuron diff array2set(input_id))(
      let { int: last = if n + 1 in Neuron then first_edge[n + 1] - 1 else max(index_set(edge_weight)) endif } in
        value[n] = tauten_activation(
          neuron_type, bias[n] + sum(e in first_edge[n]..last)(edge_weight[e] * value[edge_parent[e]]))) /\
    forall(k in index_set(outputs))(outputs[k] = value[output_id[k]]);
