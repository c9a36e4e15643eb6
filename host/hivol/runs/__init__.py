"""Pulled runs: their archive, minute records, summaries and validity."""
