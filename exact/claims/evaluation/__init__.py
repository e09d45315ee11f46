"""A formula's value at a point: exact forms where they exist, else balls with bounded tails."""
