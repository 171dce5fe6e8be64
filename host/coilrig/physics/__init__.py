"""Pure functions on arrays in SI units: kelvin, pascal, metre, kilogram, second."""
