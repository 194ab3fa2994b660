"""The problem as users state it, validated."""
