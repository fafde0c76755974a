"""The linear relaxation: its solver, its pricing and the separation of its stronger rows."""
