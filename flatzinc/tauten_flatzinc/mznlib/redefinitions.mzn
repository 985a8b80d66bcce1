% Every base builtin is native.
