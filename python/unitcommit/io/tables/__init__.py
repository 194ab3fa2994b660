"""A problem from tables of units, demand and the rest, as their owners keep them."""
