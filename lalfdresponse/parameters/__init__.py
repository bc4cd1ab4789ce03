"""Private. Inputs, validated once and frozen."""
