"""The SimPy processes, who holds which job, the checking of answers, and the reasons for misses."""
