"""Any paper: its statements, loading them, auditing them, and replaying certificates."""
