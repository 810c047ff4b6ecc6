"""Carries out studies in a process of their own, so that pages stay quick and outlive a failure."""
