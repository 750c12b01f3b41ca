"""What a plugin defines: families, builders, criteria and risk measures."""
