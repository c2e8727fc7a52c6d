"""Large displacement: collocation on the equations of the rod, along the equilibrium path."""
