"""`tauten inspect`. Only `command` is imported before it runs, and none of it by `fzn-tauten`."""
