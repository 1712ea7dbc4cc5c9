"""From a false answer to the smallest case that shows it, with a proof of the true one."""
