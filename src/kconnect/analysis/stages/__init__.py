"""The order in which to build new edges: `exposure` measures a network, and `ordering` picks the stages."""
