"""Making scenarios, and judging what planning for them is worth."""
