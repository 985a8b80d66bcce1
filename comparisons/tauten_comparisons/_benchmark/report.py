"""The benchmark as one HTML page that loads nothing else."""

from __future__ import annotations

from html import escape
from pathlib import Path
from typing import Any

from tauten_comparisons._benchmark import summary
from tauten_comparisons._benchmark.plots import plots
from tauten_comparisons._benchmark.results import FORMAT_VERSION, Result

_HEAD = f"""<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="tauten-format" content="{FORMAT_VERSION}">
<title>Solver benchmark</title>
<style>
body {{ font: 15px/1.4 system-ui, sans-serif; color: #1c1c1c; background: white; max-width: 88rem;
        margin: 1.5rem auto; padding: 0 1rem; }}
.scroll {{ overflow-x: auto; margin: 1rem 0; }}
table {{ border-collapse: collapse; font-variant-numeric: tabular-nums; }}
th, td {{ border-bottom: 1px solid #ddd; padding: .3rem .8rem; text-align: left; vertical-align: top; }}
th {{ background: #f3f3f3; }}
small {{ display: block; color: #555; max-width: 26rem; overflow-wrap: anywhere; }}
svg {{ max-width: 100%; height: auto; }}
.closed {{ background: #e9f6ea; }}
.fastest {{ font-weight: bold; }}
.faulty {{ background: #fde4e1; }}
</style>
<h1>Solver benchmark</h1>
"""


def write_report(path: Path, setting: dict[str, Any], results: list[Result]) -> None:
    facts = "; ".join(f"{name.replace('_', ' ')}: {_plain(value)}" for name, value in setting.items())
    parts = [_HEAD, f"<p>{escape(facts)}.</p>"]
    for title, section in reversed(summary.sections(results).items()):
        parts += [f"<h2>{escape(title)}</h2>", _text_table(summary.totals_table(section))]
        if len(pairs := summary.pairs_table(section)) > 1:
            parts += [_text_table(pairs), "<p>Ratios are geometric means over the instances both closed.</p>"]
        parts += plots(section, setting["time_limit_seconds"])
    parts += ["<h2>Instances</h2>", "<p>Green: closed. Bold: fastest. Red: wrong, or an error.</p>"]
    rows = [_instance_row(list(row.values())) for row in summary.by_instance(results)]
    parts.append(_table(["list", "instance", "goal", *summary.solvers_of(results)], rows))
    path.write_text("\n".join(parts) + "\n</html>\n", encoding="utf-8", errors="backslashreplace")


def _plain(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name} ({detail})" for name, detail in value.items())
    return {True: "yes", False: "no"}[value] if isinstance(value, bool) else str(value)


def _cells(texts: list[str], tag: str = "td") -> str:
    return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)


def _table(header: list[str], rows: list[str]) -> str:
    body = "\n".join(f"<tr>{row}</tr>" for row in [_cells(header, "th"), *rows])
    return f'<div class="scroll"><table>\n{body}\n</table></div>'


def _text_table(rows: list[list[str]]) -> str:
    return _table(rows[0], [_cells(row) for row in rows[1:]])


def _instance_row(results: list[Result]) -> str:
    fastest = min((result.wall_seconds for result in results if result.is_closed), default=None)
    row = _cells([results[0].list_name, results[0].instance, results[0].goal])
    for result in results:
        style = "faulty" if result.wrong or result.status == "error" else ""
        if result.is_closed:
            style = "closed fastest" if result.wall_seconds == fastest else "closed"
        cost = f"{result.wall_seconds:.2f} s"
        cost += f", {result.peak_megabytes:.0f} MB" if result.peak_megabytes else ""
        remarks = [cost, result.wrong and f"WRONG: {result.wrong}", result.note]
        details = _cells([remark for remark in remarks if remark], "small")
        row += f'<td class="{style}">{escape(summary.answer_text(result))}{details}</td>'
    return row
