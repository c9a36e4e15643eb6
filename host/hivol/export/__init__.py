"""Runs and results for other programs: tables, and transactions for the EPA's AQS."""
