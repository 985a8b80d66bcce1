"""A model as text: its variables, its first constraints and its objective."""

from __future__ import annotations

from collections.abc import Sequence

from tauten._api.builder import Builder, Call
from tauten._api.expressions import Condition, Expression, nodes_of
from tauten._api.nodes import Declaration, Node, Variable, is_whole
from tauten._api.printing import formula, shortened
from tauten._api.results import MOST_DECLARATIONS_SHOWN
from tauten._model.columns import Ints


def model_text(builder: Builder) -> str:
    draft, count = builder.draft, builder.statement_count
    lines = [_declaration(*each) for each in builder.declared[:MOST_DECLARATIONS_SHOWN]]
    lines += _more(len(builder.declared) - MOST_DECLARATIONS_SHOWN, "declaration")
    lines += map(_statement, builder.statements)
    listed = sum(each if isinstance(each, int) else 1 for each in builder.statements)
    lines += _more(count - listed, "constraint") if listed else []
    if draft.objective is not None:
        aims = builder.objective and map(formula, (builder.objective, *builder.later_objectives))
        aim = (
            ", then ".join(aims)
            if aims
            else "the file's objective" + ", and more after it" * bool(draft.later_goals)
        )
        lines.append(f"{'maximize' if draft.maximise else 'minimize'} {aim}")
    title = f"Model with {_counted(len(draft.outputs), 'variable')} and {_counted(count, 'constraint')}"
    return "\n  ".join([title + ":" * bool(lines), *lines])


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _more(count: int, noun: str) -> list[str]:
    return [f"... and {_counted(count, 'other ' + noun)}"] * (count > 0)


def _declaration(declaration: Declaration, variables: Expression) -> str:
    nodes = nodes_of(variables)
    shape = f", shape {variables.shape}" * bool(variables.shape)
    if isinstance(variables, Condition) or not nodes:
        return f"{declaration.name}: {'boolean' if nodes else 'empty'}{shape}"
    low, high = min(node.low for node in nodes), max(node.high for node in nodes)
    if not all(map(is_whole, nodes)):
        return f"{declaration.name}: real in {float(low)}..{float(high)}{shape}"
    return f"{declaration.name}: integer{f' in {low}..{high}' * (high < 2**63)}{shape}"


def _statement(statement: Node | Call | int) -> str:
    if isinstance(statement, int):
        return f"... and {statement:,} more added with them"
    if isinstance(statement, Node):
        return formula(statement, is_condition=True)
    first, *others = statement.arguments.items()
    arguments = [_argument(first[1]), *(f"{name}={_argument(given)}" for name, given in others)]
    return f"{statement.name}({', '.join(arguments)})"


def _argument(given: Expression | Ints) -> str:
    if not isinstance(given, Expression):
        return f"[{', '.join(shortened(list(given), _argument))}]" if given.shape else str(given)
    nodes = nodes_of(given)
    if not given.shape:
        return repr(given)
    return _whole_array(nodes) or (
        f"[{', '.join(shortened(nodes, lambda node: formula(node, isinstance(given, Condition))))}]"
    )


def _whole_array(nodes: Sequence[Node]) -> str | None:
    """The name of the vector, if these are all its variables in order."""
    if not nodes or not isinstance(nodes[0], Variable):
        return None
    own = nodes[0].declaration
    is_all = own.shape == (len(nodes),) and all(
        isinstance(node, Variable) and node.column == column for column, node in enumerate(nodes, own.first)
    )
    return own.name if is_all else None
