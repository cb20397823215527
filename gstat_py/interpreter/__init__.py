"""Runs a `Job`: loads its inputs, decides what to do, checks, reports, computes and writes."""
