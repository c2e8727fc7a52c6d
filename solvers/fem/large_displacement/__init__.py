"""Large displacement: geometrically exact elements, and the path of their equilibrium."""
