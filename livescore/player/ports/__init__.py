"""Where messages go and come from, and what the devices there are known to hold."""
