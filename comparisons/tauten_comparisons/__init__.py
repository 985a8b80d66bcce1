"""Cross-validation and benchmarks, behind the `tauten-compare` command."""
