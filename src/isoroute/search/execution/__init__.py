"""Execution of tasks on local threads, in worker processes or on a Dask cluster."""
