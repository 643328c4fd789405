"""From a formula to densities, derivatives and quantities."""
