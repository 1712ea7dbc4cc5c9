"""Running jobs in isolated processes, on this machine or on a cluster."""
