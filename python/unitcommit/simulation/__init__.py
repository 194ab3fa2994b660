"""Day after day: commitment on a forecast, then dispatch on what really happens."""
