"""A long horizon, taken window by window."""
