% Set variables are native. The standard file would define `set_symdiff` a second time.
