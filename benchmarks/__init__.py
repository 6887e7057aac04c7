"""Measurements of the installed command beside its peers. They need Linux, jackd and scsort."""
