"""From measurements to operating points, fits, uncertainties and warnings."""
