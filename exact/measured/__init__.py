"""What all estimators from measured data share: reading, checks of the data, and the result."""
