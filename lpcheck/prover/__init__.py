"""Proofs for all parameters, step by step."""
