"""From and to PyPSA networks."""
