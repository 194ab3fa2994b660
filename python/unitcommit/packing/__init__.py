"""A problem in the form that the core and the mixed-integer model take, and the way back."""
