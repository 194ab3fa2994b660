"""From a problem to a result, through the compiled core."""
