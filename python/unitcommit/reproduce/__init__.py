"""The experiments of Chang (2010), run again."""
