"""The independent check, and explanations. Nothing here is shared with the search."""
