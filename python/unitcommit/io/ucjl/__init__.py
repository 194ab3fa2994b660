"""UnitCommitment.jl's JSON, versions 0.2 to 0.4."""
