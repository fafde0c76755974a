"""The public functions: they validate, turn ids into indices, call an algorithm and translate back."""
