"""Forecasts many variants, dates and delay models, on this machine or on a cluster."""
