"""Plain data: networks, candidates, requirements, outcomes and errors."""
