"""Analyze or optimize many surfaces, in local processes or on a Dask cluster."""
