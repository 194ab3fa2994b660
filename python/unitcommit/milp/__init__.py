"""The mixed-integer model, for branch and bound through HiGHS."""
