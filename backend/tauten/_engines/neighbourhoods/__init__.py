"""Large-neighbourhood search (Shaw, 1998): keep most of a good solution, and search the rest briefly."""
