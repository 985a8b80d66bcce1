"""Several kernels on one model: threads that share a board, or tasks on a Dask cluster."""
