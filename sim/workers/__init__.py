"""Who plays the days: batches, local workers, Dask and checkpoints."""
