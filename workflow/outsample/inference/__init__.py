"""Tests, long-run variances and bootstraps: arrays in, results out."""
